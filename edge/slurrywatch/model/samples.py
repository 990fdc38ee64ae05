"""Rows of readings for one pump, as columns of arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Array, Mask


@dataclass(frozen=True)
class Samples:
    """Readings of one pump, one array per signal. `time` ascends. A reading that is not good is NaN."""

    time: Times
    values: Mapping[Signal, Array]

    def __len__(self) -> int:
        return len(self.time)

    def __getitem__(self, rows: slice | Mask) -> Self:
        return type(self)(self.time[rows], {signal: column[rows] for signal, column in self.values.items()})

    def column(self, signal: Signal) -> Array:
        """Gives one signal's readings, all NaN if the pump lacks it."""
        return self.values[signal] if signal in self.values else np.full(len(self), np.nan)

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """Joins consecutive parts. A signal that a part lacks is NaN there."""
        if len(parts) == 1:
            return parts[0]
        signals = dict.fromkeys(signal for part in parts for signal in part.values)
        return cls(
            np.concatenate([part.time for part in parts]),
            {signal: np.concatenate([part.column(signal) for part in parts]) for signal in signals},
        )


def run_starts(labels: NDArray[np.generic]) -> NDArray[np.intp]:
    """Gives the index at which each run of equal labels begins."""
    return np.flatnonzero(np.concatenate([[True], labels[1:] != labels[:-1]]))[: len(labels)]


def stretches(rows: NDArray[np.intp], mask: Mask) -> list[NDArray[np.intp]]:
    """Cuts these rows into stretches, in each of which the mask is true throughout or false throughout."""
    return np.split(rows, run_starts(mask[rows])[1:]) if len(rows) else []


def next_to(mask: Mask) -> Mask:
    """Marks each row whose neighbour before or after is marked."""
    beside = np.zeros_like(mask)
    beside[1:] = mask[:-1]
    beside[:-1] |= mask[1:]
    return beside
