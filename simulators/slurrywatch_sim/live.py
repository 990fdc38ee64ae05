"""Runs a plant against the clock, behind its protocol servers."""

import asyncio
import math
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import NamedTuple

from slurrywatch_sim.modbus import serving_modbus
from slurrywatch_sim.opcua import serving_opcua
from slurrywatch_sim.plant import Plant

_UPDATE_EVERY = 0.5


class Ports(NamedTuple):
    """Where the servers listen. Port 0 takes any free port."""

    modbus: int = 0
    opcua: int = 0
    host: str = "127.0.0.1"


@asynccontextmanager
async def serving_plant(plant: Plant, ports: Ports | None = None, pace: float = 1.0) -> AsyncIterator[Ports]:
    """Serves the plant, at `pace` plant seconds per real second. The pumps do not stop while they are served."""
    ports = ports or Ports()
    signals = {pump: plant.own_signals(pump) for pump in plant.specs}
    for circuit in plant.circuits.values():
        circuit.keep_running()
    async with (
        serving_modbus(list(signals), ports.host, ports.modbus) as modbus,
        serving_opcua(signals, ports.host, ports.opcua) as opcua,
    ):

        async def update() -> None:
            for pump, columns in plant.run(1, _UPDATE_EVERY * pace)[1].items():
                readings = {signal: float(values[0]) for signal, values in columns.items()}
                area = math.pi / 4 * plant.specs[pump].pipe_diameter ** 2
                await modbus.publish(pump, readings | {"velocity_ft_s": readings["flow"] / 3600 / area / 0.3048})
                await opcua.publish(pump, readings)

        async def keep_updating() -> None:
            while True:
                await asyncio.sleep(_UPDATE_EVERY)
                await update()

        await update()
        task = asyncio.create_task(keep_updating())
        try:
            yield Ports(modbus.port, opcua.port, ports.host)
        finally:
            task.cancel()
