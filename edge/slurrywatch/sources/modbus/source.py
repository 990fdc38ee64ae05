"""Reads every point behind one Modbus connection."""

from slurrywatch.condition.signals import Quality
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import Point, Reading, SourceError, failed, scaled
from slurrywatch.sources.modbus.blocks import Block, plan_blocks
from slurrywatch.sources.modbus.link import Link, RequestError
from slurrywatch.sources.modbus.registers import decode


class ModbusSource:
    def __init__(self, settings: SourceConfig, points: list[Point]) -> None:
        self._points = points
        self._link = Link(settings)
        self._blocks = plan_blocks(points)

    async def read(self) -> list[Reading]:
        readings: dict[int, Reading] = {}
        for block in self._blocks:
            readings.update(zip(block.members, await self._read_block(block), strict=True))
        if all(reading.quality is Quality.TIMEOUT for reading in readings.values()):
            raise SourceError(readings[0].detail)
        return [readings[position] for position in range(len(self._points))]

    async def close(self) -> None:
        self._link.close()

    async def _read_block(self, block: Block) -> list[Reading]:
        try:
            words = await self._link.read(block)
        except RequestError as error:
            return [failed(error.quality, str(error))] * len(block.members)
        readings = []
        for position in block.members:
            _, _, entry, source = self._points[position]
            first = (entry.address or 0) - block.address
            own = words[first : first + entry.registers]
            readings.append(scaled(entry, decode(own, entry.type or "", entry.order or source.order), own))
        return readings
