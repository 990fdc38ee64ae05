"""One poll of the whole plant, and which pump and signal each of its numbers belongs to."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slurrywatch.model.signals import Signal
from slurrywatch.model.time import TimeMs
from slurrywatch.physics.base import Array


class PumpSignal(NamedTuple):
    """One signal of one pump, and the unit that it is read in."""

    pump: str
    signal: Signal
    unit: str


@dataclass(frozen=True)
class Layout:
    """The signals that a row of readings holds, in order."""

    signals: tuple[PumpSignal, ...]

    @cached_property
    def text(self) -> str:
        """The JSON form that the store keeps."""
        return json.dumps(self.signals, separators=(",", ":"))

    @cached_property
    def columns(self) -> dict[str, dict[Signal, int]]:
        """Each signal's position in a row, by pump and signal."""
        columns: dict[str, dict[Signal, int]] = {}
        for position, one in enumerate(self.signals):
            columns.setdefault(one.pump, {})[one.signal] = position
        return columns

    @cached_property
    def by_pump(self) -> dict[str, "Layout"]:
        """The layout of each pump's own columns."""
        return {pump: Layout(tuple(self.signals[p] for p in own.values())) for pump, own in self.columns.items()}


@dataclass(frozen=True)
class Frame:
    """One poll. Its readings are in their configured units, and NaN unless their `Quality` is good."""

    time: TimeMs
    layout: Layout
    readings: Array
    qualities: NDArray[np.uint8]
