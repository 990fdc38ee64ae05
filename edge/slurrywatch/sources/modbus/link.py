"""One Modbus connection: its pauses, and the checks on replies that pymodbus leaves out."""

import asyncio
import os
import termios
import time
from pathlib import Path

from pymodbus import FramerType
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient
from pymodbus.exceptions import ModbusException
from pymodbus.pdu import DecodePDU, ModbusPDU

from slurrywatch.config.protocols import MODBUS_RTU, MODBUS_TCP
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.request_errors import DroppedError, NoReplyError, WrongReplyError, exception_reply

_Client = AsyncModbusTcpClient | AsyncModbusSerialClient

_FUNCTION_CODES = {"holding": 3, "input": 4}
_REOPEN_AFTER = 0.1  # Seconds for a gateway to free its only connection.
_BITS_PER_CHARACTER = 11
_SHORTEST_GAP = 0.00175  # The serial specification's fixed gap above 19200 baud.
_FRAMING_BYTES = 13  # An RTU request, and its reply without the registers.


class NotConnectedError(SourceError):
    """The device cannot have heard the request."""


class _ForgivingDecoder(DecodePDU):
    """For a malformed reply, pymodbus raises inside the event loop, which logs a traceback each time."""

    def decode(self, frame: bytes) -> ModbusPDU:
        return super().decode(frame) or ModbusPDU()  # With no function code, it matches no request.


class Link:
    def __init__(self, settings: SourceConfig) -> None:
        self._settings = settings
        self.rtu = settings.scheme != MODBUS_TCP
        self._character = _BITS_PER_CHARACTER / settings.baudrate if settings.scheme == MODBUS_RTU else 0.0
        self._gap = max(settings.pause, 3.5 * self._character, _SHORTEST_GAP if self.rtu else 0.0)
        self._client: _Client | None = None
        self._ready_at = 0.0
        self._unanswered = self._drops = 0  # Both in a row.
        self._proven = self._without_ids = self._heard = self._waiting = False
        self._sent = b""
        self.reply_seconds = 0.0

    async def read(self, block: Block, wait: float) -> list[int]:
        """Raises a RequestError, or SourceError when there is no connection to be had."""
        try:
            reply = await self._exchange(block, wait)
        except DroppedError:
            # Devices close idle connections. Without transaction ids, asking twice could bring a stray reply.
            if self.rtu or self._without_ids or not self._proven:
                raise
            try:
                reply = await self._exchange(block, wait)
            except NotConnectedError as error:
                raise SourceError(str(error)) from None  # The device may have heard the first.
        ours = reply.dev_id == block.device_id and reply.function_code & 0x7F == _FUNCTION_CODES[block.table]
        if ours and reply.isError():
            raise exception_reply(reply.exception_code)
        if not ours or len(reply.registers) != block.count:
            if not self.rtu:
                self.close()
            raise WrongReplyError("the reply does not match the request")
        return list(reply.registers)

    def drain(self, seconds: float) -> None:
        """Lets a stray reply pass before the next request, unless transaction ids would expose it anyway."""
        if self.rtu or self._without_ids:
            self._ready_at = max(self._ready_at, time.monotonic() + seconds)

    def close(self) -> None:
        client, self._client = self._client, None
        if client:
            client.close()
            self._ready_at = time.monotonic() + _REOPEN_AFTER

    async def _exchange(self, block: Block, wait: float) -> ModbusPDU:
        client = self._client if self._client and self._client.connected else await self._connect()
        if (started := time.monotonic()) < self._ready_at:
            started = await self._rest()
        request = client.read_input_registers if block.table == "input" else client.read_holding_registers
        # pymodbus has this one time-out for everything, and reads it at each request.
        client.ctx.comm_params.timeout_connect = wait + self._character * (_FRAMING_BYTES + 2 * block.count)
        self._waiting = True
        try:
            reply = await request(block.address, count=block.count, device_id=block.device_id)
        except ModbusException:
            self._ready_at = time.monotonic() + self._gap
            raise self._silence(client) from None
        finally:
            self._waiting = False
        now = time.monotonic()
        self.reply_seconds, self._ready_at = now - started, now + self._gap
        self._unanswered = self._drops = 0
        self._proven, self._without_ids = True, not self.rtu and not reply.transaction_id
        return reply

    def _silence(self, client: _Client) -> Exception:
        if not client.connected:
            self._drops += 1
            detail = "the connection was closed; a gateway may allow only one, and have given it to another master"
            if self._character:
                detail = "the serial port went away"
            return SourceError(detail) if self._drops > 2 else DroppedError(detail)
        # One silence keeps the connection, as some devices ignore the first request on each.
        self._unanswered += 1
        if self._unanswered > 1 or self._without_ids:
            self.close()
        if self._heard:
            return NoReplyError("no usable reply; check baudrate, parity and wiring, and that there is one master")
        return NoReplyError("no reply")

    async def _rest(self) -> float:
        """Gives the time at which it ended; a timer alone can wake early."""
        while (now := time.monotonic()) < self._ready_at:  # noqa: ASYNC110
            await asyncio.sleep(self._ready_at - now)
        return now

    async def _connect(self) -> _Client:
        self.close()
        await self._rest()
        self._client = client = self._new_client()
        client.ctx.framer.decoder = _ForgivingDecoder(is_server=False)
        self._unanswered, self._proven = 0, False
        try:
            connected = await client.connect()
        except (termios.error, ValueError):
            self.close()
            endpoint = self._settings.endpoint
            raise NotConnectedError(f"{endpoint} does not take this baudrate, parity or stopbits") from None
        if not connected:
            self.close()
            raise NotConnectedError(self._why_not_connected())
        self._ready_at = time.monotonic() + max(self._settings.connect_pause, self._gap)
        return client

    def _why_not_connected(self) -> str:
        endpoint = self._settings.endpoint
        if not self._character:
            return f"cannot connect to {endpoint}"
        if not Path(endpoint).exists():
            return f"there is no serial port {endpoint}"
        if not os.access(endpoint, os.R_OK | os.W_OK):
            return f"no permission to open {endpoint}; add the agent's user to the port's group, often dialout"
        return f"cannot open {endpoint}; another program, or a running agent, may hold it"

    def _new_client(self) -> _Client:
        settings = self._settings
        if self._character:
            return AsyncModbusSerialClient(
                settings.address.path,
                baudrate=settings.baudrate,
                parity=settings.parity,
                stopbits=settings.stopbits,
                timeout=settings.timeout,
                retries=0,
                reconnect_delay=0,
                trace_packet=self._without_echo,
                trace_connect=self._on_connection,
            )
        return AsyncModbusTcpClient(
            settings.address.hostname or "",
            port=settings.port,
            framer=FramerType.RTU if self.rtu else FramerType.SOCKET,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
            trace_packet=self._without_echo if self.rtu else None,
            trace_connect=self._on_connection,
        )

    def _on_connection(self, connected: bool) -> None:
        """pymodbus would wait out the time-out."""
        if not connected and self._waiting and self._client and not self._client.ctx.response_future.done():
            self._client.ctx.response_future.set_exception(ModbusException("closed"))

    def _without_echo(self, sending: bool, data: bytes) -> bytes:
        """Two-wire adapters may hear themselves. The request's checksum tells an echo from a reply."""
        if sending:
            self._sent, self._heard = data, False
            return data
        data = b"" if self._sent.startswith(data) else data.removeprefix(self._sent)
        self._heard |= bool(data)
        return data
