"""What every live source has in common. When to poll, and when to reconnect, is the agent's business."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from slurrywatch.config.signals import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.physics.base import Array


class Point(NamedTuple):
    """One live signal of one pump."""

    pump: str
    signal: Signal
    entry: SignalConfig
    source: SourceConfig

    @property
    def label(self) -> str:
        return f"{self.pump} {self.signal.label}"


@dataclass
class Readings:
    """One poll, by point. A value is in its signal's configured unit, and NaN unless its quality is good."""

    values: Array
    qualities: NDArray[np.uint8]
    details: dict[int, str] = field(default_factory=dict)  # Why, for each point that is not good.
    troubles: dict[str, str] = field(default_factory=dict)  # For the log, by subject: a dead device is one entry.

    @classmethod
    def of(cls, values: Array) -> Self:
        return cls(values, np.zeros(len(values), np.uint8))

    def fail(self, positions: Iterable[int], quality: Quality, detail: str) -> None:
        """A point keeps the first cause found."""
        fresh = [position for position in positions if position not in self.details]
        self.values[fresh], self.qualities[fresh] = np.nan, quality
        self.details |= dict.fromkeys(fresh, detail)

    def blame(self, points: Sequence[Point], positions: Iterable[int]) -> None:
        self.troubles |= {points[position].label: self.details[position] for position in positions}


class SourceError(Exception):
    """The whole source is unusable for now. It has tidied up, and may be read again later."""


class Source(Protocol):
    async def read(self) -> Readings:
        """Fresh readings of all points; connects first if need be."""

    def raw(self, position: int) -> str:
        """What the last poll got for a point: register words, or the node's own value."""

    async def close(self) -> None: ...
