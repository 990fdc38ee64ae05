"""Merges neighbouring registers into as few requests as the device allows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from slurrywatch.config.signal_entry import BIT_TABLES
from slurrywatch.sources.base import Point
from slurrywatch.sources.modbus.request_errors import RequestError
from slurrywatch.sources.retry import RetryTimer


class Member(NamedTuple):
    """The registers of one value, from `address` up to but not including `end`."""

    address: int
    end: int
    position: int  # Among the source's points.


class Shape(NamedTuple):
    """All that a reply tells about its request, if it has no transaction id."""

    table: str
    size: int  # In bytes.


@dataclass(eq=False)
class Block:
    """One request, for `count` registers or bits from `address`, and how it last went."""

    device_id: int
    table: str
    address: int
    count: int
    members: list[Member] = field(default_factory=list)  # By address.
    words: list[int] | None = None  # Of this poll, never of an earlier one.
    error: RequestError | None = None
    failures: int = 0  # In a row.
    retry: RetryTimer = field(default_factory=lambda: RetryTimer(first=2, longest=60))

    @property
    def span(self) -> tuple[str, int, int]:
        """Gives what is asked for: the table, the address and the count."""
        return self.table, self.address, self.count

    @cached_property
    def shape(self) -> Shape:
        """Gives the shape of its reply."""
        return Shape(self.table, math.ceil(self.count / 8) if self.table in BIT_TABLES else 2 * self.count)

    def values(self) -> list["Block"]:
        """Lists a request for each of its values alone."""
        return [_block(self.device_id, self.table, [member]) for member in self.members]

    def parts(self) -> list["Block"]:
        """Lists smaller requests for whole values: each alone, and then each longer run from the start."""
        runs = [_block(self.device_id, self.table, self.members[:length]) for length in range(2, len(self.members))]
        return [part for part in self.values() + runs if part.count < self.count]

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
