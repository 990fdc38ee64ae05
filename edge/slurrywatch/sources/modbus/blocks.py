"""Merges neighbouring registers into as few requests as the device allows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from slurrywatch.sources.base import Point


@dataclass
class Block:
    device_id: int
    table: str
    address: int
    count: int
    members: list[int] = field(default_factory=list)  # Positions in the source's points.


def device_of(point: Point) -> int:
    return point.source.device_id if point.entry.device_id is None else point.entry.device_id


def plan_blocks(points: Sequence[Point]) -> list[Block]:
    def place(position: int) -> tuple[int, str, int]:
        point = points[position]
        return device_of(point), point.entry.table, point.entry.address or 0

    blocks: list[Block] = []
    for position in sorted(range(len(points)), key=place):
        (device_id, table, address), point = place(position), points[position]
        end = address + point.entry.registers
        last = blocks[-1] if blocks else None
        if (
            last is None
            or (last.device_id, last.table) != (device_id, table)
            or address > last.address + last.count + point.source.max_gap
            or end - last.address > point.source.max_registers
        ):
            last = Block(device_id, table, address, 0)
            blocks.append(last)
        last.count = max(last.count, end - last.address)
        last.members.append(position)
    return blocks
