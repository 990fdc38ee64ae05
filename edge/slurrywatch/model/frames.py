"""One poll of the whole plant, and which pump and signal each of its numbers belongs to."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array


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


@dataclass(frozen=True)
class Frame:
    """Readings are in their configured units, and NaN unless the quality is good."""

    time: int
    layout: Layout
    readings: Array
    qualities: NDArray[np.uint8]
