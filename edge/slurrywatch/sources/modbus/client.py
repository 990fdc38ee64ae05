"""Opens a pymodbus client for a source's URL, and says in plain words why that failed."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from pymodbus.client import AsyncModbusSerialClient, AsyncModbusTcpClient

from slurrywatch.config.protocols import SERIAL_SCHEMES
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.modbus.framing import Framer
from slurrywatch.sources.modbus.request_errors import NotConnectedError

Client: TypeAlias = AsyncModbusTcpClient | AsyncModbusSerialClient


def new_client(settings: SourceConfig, framer: Framer, on_connection: Callable[[bool], None]) -> Client:
    """Makes a client that neither retries nor reconnects by itself. `on_connection` is told of each open and close."""
    client: Client
    if settings.scheme in SERIAL_SCHEMES:
        client = AsyncModbusSerialClient(
            settings.address.path,
            baudrate=settings.baudrate,
            bytesize=settings.bytesize,
            parity=settings.parity,
            stopbits=settings.stopbits,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
            trace_connect=on_connection,
        )
    else:
        client = AsyncModbusTcpClient(
            settings.address.hostname or "",
            port=settings.port,
            timeout=settings.timeout,
            retries=0,
            reconnect_delay=0,
            trace_connect=on_connection,
        )
    client.ctx.framer = framer
    client.ctx.max_buffer_size = framer.MAX_SIZE
    return client


async def connect(client: Client, settings: SourceConfig) -> None:
    """Opens the client's socket or serial port. Raises NotConnectedError with the likely cause."""
    try:
        connected = await client.connect()
    except _refused_settings():
        raise NotConnectedError(
            f"{settings.endpoint} does not take this baudrate, bytesize, parity or stopbits"
        ) from None
    if not connected:
        raise NotConnectedError(_why_not_connected(settings))


def _why_not_connected(settings: SourceConfig) -> str:
    endpoint = settings.endpoint
    if settings.scheme not in SERIAL_SCHEMES:
        return f"cannot connect to {endpoint}"
    if not Path(endpoint).exists():
        return f"there is no serial port {endpoint}"
    if not os.access(endpoint, os.R_OK | os.W_OK):
        return f"no permission to open {endpoint}; add the agent's user to the port's group, often dialout"
    return f"cannot open {endpoint}; another program, or a running agent, may hold it"


def _refused_settings() -> tuple[type[Exception], ...]:
    """Gives what a serial port raises for settings that it does not take. Windows has no termios."""
    termios = sys.modules.get("termios")  # pyserial has loaded it, wherever it uses it.
    return (termios.error, ValueError) if termios else (ValueError,)
