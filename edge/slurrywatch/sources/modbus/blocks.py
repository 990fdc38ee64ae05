"""Merges neighbouring registers into as few requests as the device allows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from slurrywatch.sources.base import Point
from slurrywatch.sources.modbus.request_errors import RequestError
from slurrywatch.sources.retry import Retry


class Member(NamedTuple):
    address: int
    end: int
    position: int  # Among the source's points.


@dataclass(eq=False)
class Block:
    """One request, and how it last went."""

    device_id: int
    table: str
    address: int
    count: int
    members: list[Member] = field(default_factory=list)  # By address.
    words: list[int] | None = None  # Of this poll, never of an earlier one.
    fault: RequestError | None = None
    strikes: int = 0  # Failures in a row.
    retry: Retry = field(default_factory=lambda: Retry(first=2, longest=60))

    def halves(self) -> list["Block"]:
        """Cut between values, at the widest gap or else in the middle. A single value has none."""
        members, size = self.members, len(self.members)
        cuts = [cut for cut in range(1, size) if members[cut][:2] != members[cut - 1][:2]]
        if not cuts:
            return []
        cut = max(cuts, key=lambda cut: (max(members[cut].address - members[cut - 1].end, 0), -abs(2 * cut - size)))
        return [_block(self.device_id, self.table, part) for part in (members[:cut], members[cut:])]


def _block(device_id: int, table: str, members: list[Member]) -> Block:
    address = members[0].address
    return Block(device_id, table, address, max(member.end for member in members) - address, members)


def plan_blocks(points: Sequence[Point]) -> list[Block]:
    """A device that several sources name gets the tightest of their limits."""
    tables: dict[tuple[int, str], list[Member]] = {}
    limits: dict[int, tuple[int, int]] = {}
    for position, point in enumerate(points):
        device_id, address = point.device_id, point.entry.address or 0
        member = Member(address, address + point.entry.registers, position)
        tables.setdefault((device_id, point.entry.table), []).append(member)
        most, gap = limits.get(device_id, (point.source.max_registers, point.source.max_gap))
        limits[device_id] = min(most, point.source.max_registers), min(gap, point.source.max_gap)
    return [
        _block(device_id, table, run)
        for (device_id, table), members in sorted(tables.items())
        for run in _runs(sorted(members), *limits[device_id])
    ]


def _runs(members: list[Member], max_registers: int, max_gap: int) -> list[list[Member]]:
    runs: list[list[Member]] = []
    end = 0
    for member in members:
        if not runs or member.address > end + max_gap or max(end, member.end) - runs[-1][0].address > max_registers:
            runs.append([])
            end = 0
        runs[-1].append(member)
        end = max(end, member.end)
    return runs
