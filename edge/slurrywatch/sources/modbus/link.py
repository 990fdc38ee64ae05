"""One Modbus connection, and the checks on replies that pymodbus leaves out."""

import asyncio

from pymodbus import FramerType
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException

from slurrywatch.condition.signals import Quality
from slurrywatch.config.sources import MODBUS_RTU, MODBUS_TCP, SourceConfig
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block

_FUNCTION_CODES = {"holding": 3, "input": 4}
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "device busy",
    10: "gateway has no path to the device",
    11: "device did not answer the gateway",
}


class RequestError(Exception):
    """One request failed; the connection may still serve others."""

    def __init__(self, quality: Quality, detail: str) -> None:
        super().__init__(detail)
        self.quality = quality


class Link:
    def __init__(self, settings: SourceConfig) -> None:
        self._settings = settings
        self._client: AsyncModbusTcpClient | AsyncModbusSerialClient | None = None

    async def read(self, block: Block) -> list[int]:
        client = await self._connected()
        request = client.read_input_registers if block.table == "input" else client.read_holding_registers
        try:
            reply = await request(block.address, count=block.count, device_id=block.device_id)
        except ModbusException:
            if not client.connected:
                raise SourceError("the connection was lost") from None
            await self._discard_late_reply()
            raise RequestError(Quality.TIMEOUT, f"no reply from device {block.device_id}") from None
        if reply.isError():
            code = reply.exception_code
            raise RequestError(Quality.REFUSED, f"exception {code}: {_EXCEPTIONS.get(code, 'unknown')}")
        if reply.function_code != _FUNCTION_CODES[block.table] or len(reply.registers) != block.count:
            await self._discard_late_reply()
            raise RequestError(Quality.INVALID, "the reply does not match the request")
        return list(reply.registers)

    def close(self) -> None:
        if self._client:
            self._client.close()
        self._client = None

    async def _discard_late_reply(self) -> None:
        """Otherwise it would be taken for the next answer, and stored under another signal's name."""
        if self._settings.scheme == MODBUS_TCP:
            self.close()
        else:
            await asyncio.sleep(self._settings.timeout)

    async def _connected(self) -> AsyncModbusTcpClient | AsyncModbusSerialClient:
        if self._client is None or not self._client.connected:
            self.close()
            self._client = self._new_client()
            if not await self._client.connect():
                raise SourceError(f"cannot connect to {self._settings.endpoint}")
        return self._client

    def _new_client(self) -> AsyncModbusTcpClient | AsyncModbusSerialClient:
        settings = self._settings
        if settings.scheme == MODBUS_RTU:
            return AsyncModbusSerialClient(
                settings.address.path,
                baudrate=settings.baudrate,
                parity=settings.parity,
                stopbits=settings.stopbits,
                timeout=settings.timeout,
                retries=0,
                reconnect_delay=0,
            )
        return AsyncModbusTcpClient(
            settings.address.hostname or "",
            port=settings.address.port or 502,
            framer=FramerType.SOCKET if settings.scheme == MODBUS_TCP else FramerType.RTU,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
        )
