"""Merges neighbouring registers into as few requests as the device allows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from slurrywatch.sources.base import Point
from slurrywatch.sources.modbus.request_errors import RequestError
from slurrywatch.sources.retry import RetryTimer


class Member(NamedTuple):
    """The registers of one value, from `address` up to but not including `end`."""

    address: int
    end: int
    position: int  # Among the source's points.

    @property
    def width(self) -> int:
        """Gives its number of registers."""
        return self.end - self.address


@dataclass(eq=False)
class Block:
    """One request, for `count` registers from `address`, and how it last went."""

    device_id: int
    table: str
    address: int
    count: int
    members: list[Member] = field(default_factory=list)  # By address.
    words: list[int] | None = None  # Of this poll, never of an earlier one.
    error: RequestError | None = None
    failures: int = 0  # In a row.
    retry: RetryTimer = field(default_factory=lambda: RetryTimer(first=2, longest=60))

    def halves(self) -> list["Block"]:
        """Cuts the block between values, at the widest gap or else in the middle. A single value has no halves."""
        members = self.members

        def merit(cut: int) -> tuple[int, int]:
            gap = max(members[cut].address - members[cut - 1].end, 0)
            return gap, -abs(2 * cut - len(members))

        spans = [(member.address, member.end) for member in members]
        # Pumps that share an instrument name the same registers, which stay together.
        cuts = [cut for cut in range(1, len(spans)) if spans[cut] != spans[cut - 1]]
        if not cuts:
            return []
        best = max(cuts, key=merit)
        return [_block(self.device_id, self.table, part) for part in (members[:best], members[best:])]


def _block(device_id: int, table: str, members: list[Member]) -> Block:
    address = members[0].address
    return Block(device_id, table, address, max(member.end for member in members) - address, members)


def plan_blocks(points: Sequence[Point]) -> list[Block]:
    """Plans the requests for the points, sorted by device, table and address.

    A device that several sources name gets the tightest of their limits.
    """
    tables: dict[tuple[int, str], list[Member]] = {}
    limits: dict[int, tuple[int, int]] = {}
    for position, point in enumerate(points):
        device_id = point.device_id
        address = point.entry.address or 0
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
    """Groups sorted values into runs that each fit one request."""
    runs: list[list[Member]] = []
    end = 0
    for member in members:
        if not runs or member.address > end + max_gap or max(end, member.end) - runs[-1][0].address > max_registers:
            runs.append([])
            end = 0
        runs[-1].append(member)
        end = max(end, member.end)
    return runs
