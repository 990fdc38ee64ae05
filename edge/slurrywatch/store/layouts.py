"""Says which pump, signal and unit each stored number belongs to."""

import json
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from slurrywatch.condition.samples import Samples, Times
from slurrywatch.condition.signals import Signal
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.physics.base import Array
from slurrywatch.store.database import Database


class Channel(NamedTuple):
    pump: str
    signal: Signal
    unit: str


@dataclass(frozen=True)
class Layout:
    channels: tuple[Channel, ...]

    @cached_property
    def text(self) -> str:
        return json.dumps(self.channels, separators=(",", ":"))

    @cached_property
    def columns(self) -> dict[str, dict[Signal, int]]:
        """Positions, by pump and signal."""
        columns: dict[str, dict[Signal, int]] = {}
        for position, channel in enumerate(self.channels):
            columns.setdefault(channel.pump, {})[channel.signal] = position
        return columns

    @cached_property
    def by_pump(self) -> dict[str, "Layout"]:
        """The layout of each pump's own columns."""
        return {pump: Layout(tuple(self.channels[p] for p in own.values())) for pump, own in self.columns.items()}

    def samples(self, pump: MonitoredPump, time: Times, table: Array) -> Samples:
        """One pump's part of a table in this layout, in SI units."""
        columns = self.columns.get(pump.id, {})
        readings = Samples(time, {signal: table[:, position] for signal, position in columns.items()})
        return pump.to_si(readings, {signal: self.channels[position].unit for signal, position in columns.items()})


def layout_id(db: Database, layout: Layout) -> int:
    if found := db.execute("SELECT id FROM layouts WHERE channels = ?", (layout.text,)).fetchone():
        return int(found[0])
    return db.execute("INSERT INTO layouts (channels) VALUES (?)", (layout.text,)).lastrowid or 0


def load_layout(db: Database, number: int) -> Layout:
    return _parse(db.execute("SELECT channels FROM layouts WHERE id = ?", (number,)).fetchone()[0])


@lru_cache(maxsize=64)
def _parse(text: str) -> Layout:
    return Layout(tuple(Channel(pump, Signal(signal), unit) for pump, signal, unit in json.loads(text)))
