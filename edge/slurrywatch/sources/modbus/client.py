"""Opens a pymodbus client for a source's URL, and says in plain words why that failed."""

import os
import termios
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from pymodbus import FramerType
from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient
from pymodbus.pdu import DecodePDU, ModbusPDU

from slurrywatch.config.protocols import MODBUS_RTU, MODBUS_RTU_TCP
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.modbus.request_errors import NotConnectedError

Client: TypeAlias = AsyncModbusTcpClient | AsyncModbusSerialClient


class EchoFilter:
    """Drops a request that a two-wire adapter hears itself send. The request's checksum tells it from a reply."""

    def __init__(self) -> None:
        self.heard_more = False  # Whether anything but the echo has come since the last request.
        self._sent = b""

    def __call__(self, sending: bool, data: bytes) -> bytes:
        """Passes on what is sent, and what is received less the echo."""
        if sending:
            self._sent = data
            self.heard_more = False
            return data
        is_all_echo = self._sent.startswith(data)
        data = b"" if is_all_echo else data.removeprefix(self._sent)
        if data:
            self.heard_more = True
        return data


class _ForgivingDecoder(DecodePDU):
    """For a malformed reply, pymodbus raises inside the event loop, which logs a traceback each time."""

    def decode(self, frame: bytes) -> ModbusPDU:
        return super().decode(frame) or ModbusPDU()  # With no function code, it matches no request.


def new_client(settings: SourceConfig, echo: EchoFilter, on_connection: Callable[[bool], None]) -> Client:
    """Makes a client that neither retries nor reconnects by itself. `on_connection` is told of each open and close."""
    client: Client
    if settings.scheme == MODBUS_RTU:
        client = AsyncModbusSerialClient(
            settings.address.path,
            baudrate=settings.baudrate,
            parity=settings.parity,
            stopbits=settings.stopbits,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
            trace_packet=echo,
            trace_connect=on_connection,
        )
    else:
        rtu = settings.scheme == MODBUS_RTU_TCP
        client = AsyncModbusTcpClient(
            settings.address.hostname or "",
            port=settings.port,
            framer=FramerType.RTU if rtu else FramerType.SOCKET,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
            trace_packet=echo if rtu else None,
            trace_connect=on_connection,
        )
    client.ctx.framer.decoder = _ForgivingDecoder(is_server=False)
    return client


async def connect(client: Client, settings: SourceConfig) -> None:
    """Opens the client's socket or serial port. Raises NotConnectedError with the likely cause."""
    try:
        connected = await client.connect()
    except (termios.error, ValueError):
        raise NotConnectedError(f"{settings.endpoint} does not take this baudrate, parity or stopbits") from None
    if not connected:
        raise NotConnectedError(_why_not_connected(settings))


def _why_not_connected(settings: SourceConfig) -> str:
    endpoint = settings.endpoint
    if settings.scheme != MODBUS_RTU:
        return f"cannot connect to {endpoint}"
    if not Path(endpoint).exists():
        return f"there is no serial port {endpoint}"
    if not os.access(endpoint, os.R_OK | os.W_OK):
        return f"no permission to open {endpoint}; add the agent's user to the port's group, often dialout"
    return f"cannot open {endpoint}; another program, or a running agent, may hold it"
