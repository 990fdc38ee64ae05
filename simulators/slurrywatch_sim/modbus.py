"""Serves each pump's field devices as units behind one Modbus gateway."""

import math
import struct
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


class Register(NamedTuple):
    """Where a device keeps a signal, and how it is encoded."""

    device: int  # The pump's first unit id is added to this.
    table: str
    address: int
    type: str
    order: str = "ABCD"
    scale: float = 1.0


SONAR, TRANSMITTERS, DENSITOMETER, DRIVE = range(4)
REGISTERS = {
    # SONARtrac's input registers 1, 5, 7 and 9.
    "flow": Register(SONAR, "input", 0, "float32"),
    "flow_quality": Register(SONAR, "input", 4, "float32"),
    "velocity_ft_s": Register(SONAR, "input", 6, "float32"),
    "gas_fraction": Register(SONAR, "input", 8, "float32"),
    "discharge_pressure": Register(TRANSMITTERS, "input", 0, "int16", scale=0.1),
    "suction_pressure": Register(TRANSMITTERS, "input", 1, "int16", scale=0.01),
    "sump_level": Register(TRANSMITTERS, "input", 2, "int16", scale=0.01),
    "density": Register(DENSITOMETER, "holding", 10, "float32", "CDAB"),
    "speed": Register(DRIVE, "holding", 0, "uint16", scale=0.1),
    "current": Register(DRIVE, "holding", 1, "uint16", scale=0.1),
    "power": Register(DRIVE, "holding", 2, "uint32", scale=0.01),
}
_FORMATS = {"int16": ">h", "uint16": ">H", "uint32": ">I", "float32": ">f"}
_READ_FUNCTIONS = {"holding": 3, "input": 4}  # pymodbus picks the table by the function that reads it.
_LIMITS = {"int16": (-32768, 32767), "uint16": (0, 65535), "uint32": (0, 2**32 - 1)}


def device_id(pump_number: int, register: Register) -> int:
    """Gives the unit id of the device that holds a pump's register."""
    return 1 + 4 * pump_number + register.device


def _words(register: Register, value: float) -> list[int]:
    number = value / register.scale
    if register.type in _LIMITS:
        low, high = _LIMITS[register.type]
        sentinel = low or high  # As devices mark a failed reading: a signed type's lowest, an unsigned one's highest.
        number = sentinel if math.isnan(number) else min(max(round(number), low), high)
    packed = struct.pack(_FORMATS[register.type], number)
    words = list(struct.unpack(f">{len(packed) // 2}H", packed))
    return words[::-1] if register.order == "CDAB" else words


class ModbusPlant:
    """A running Modbus gateway."""

    def __init__(self, server: ModbusTcpServer, pumps: Sequence[str]) -> None:
        self._server, self._pumps = server, list(pumps)
        self.port: int = server.transport.sockets[0].getsockname()[1]  # type: ignore[attr-defined]

    async def publish(self, pump: str, readings: dict[str, float]) -> None:
        """Writes a pump's readings to its registers."""
        for signal, register in REGISTERS.items():
            if signal in readings:
                unit = device_id(self._pumps.index(pump), register)
                function = _READ_FUNCTIONS[register.table]
                await self._server.async_setValues(unit, function, register.address, _words(register, readings[signal]))


@asynccontextmanager
async def serving_modbus(pumps: Sequence[str], host: str, port: int) -> AsyncIterator[ModbusPlant]:
    """Serves four devices for each pump over Modbus TCP."""

    def device(unit: int) -> SimDevice:
        bits = [[SimData(0, values=False, datatype=DataType.BITS)] for _ in range(2)]
        words = [[SimData(0, count=16, values=0, datatype=DataType.REGISTERS)] for _ in range(2)]
        return SimDevice(unit, simdata=(bits[0], bits[1], words[0], words[1]))

    server = ModbusTcpServer([device(unit) for unit in range(1, 4 * len(pumps) + 1)], address=(host, port))
    await server.serve_forever(background=True)
    try:
        yield ModbusPlant(server, pumps)
    finally:
        await server.shutdown()  # type: ignore[no-untyped-call]
