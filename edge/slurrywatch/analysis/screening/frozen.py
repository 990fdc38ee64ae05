"""Finds a signal that has stopped moving, judged by how often it normally moves."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch.model.samples import run_starts
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Array, Mask

# No running pump holds these still.
ALWAYS_MOVING = (
    Signal.FLOW,
    Signal.DISCHARGE_PRESSURE,
    Signal.DIFFERENTIAL_PRESSURE,
    Signal.CURRENT,
    Signal.POWER,
    Signal.TORQUE,
)
# These may be typed-in constants, so they can freeze only once they have been seen to move.
# Speed is in neither list: it is often a set-point, or pinned at its maximum.
USUALLY_MOVING = (Signal.DENSITY, Signal.SUMP_LEVEL, Signal.SUCTION_PRESSURE)

_HOLDS_TO_LEARN = 10
_TIMES_USUAL_HOLD = 8
_MOVING_SHARE = 0.25


@dataclass
class FrozenWatch:
    """Carries a hold across midnight, and the length of a normal hold across days with no movement."""

    usual_hold: float  # Samples.
    value: float = math.nan
    since: int = 0
    count: int = 0

    @classmethod
    def for_signal(cls, signal: Signal) -> "FrozenWatch":
        return cls(usual_hold=1.0 if signal in ALWAYS_MOVING else math.inf)

    def scan(self, time: Times, values: Array, running: Mask, least_time: int) -> Mask:
        frozen = np.zeros(len(time), dtype=bool)
        rows = np.flatnonzero(running & np.isfinite(values))
        if not len(rows):
            return frozen
        starts = run_starts(values[rows])
        lengths = np.diff(starts, append=len(rows))
        counts, since = lengths.copy(), time[rows[starts]]
        if values[rows[0]] == self.value:
            counts[0] += self.count
            since[0] = self.since
        if len(starts) >= _HOLDS_TO_LEARN:
            self._learn(counts)
        held = time[rows[starts + lengths - 1]] - since
        frozen[rows] = np.repeat((held >= least_time) & (counts >= _TIMES_USUAL_HOLD * self.usual_hold), lengths)
        self.value, self.since, self.count = float(values[rows[-1]]), int(since[-1]), int(counts[-1])
        return frozen

    def _learn(self, counts: Times) -> None:
        """A set-point that is ramped now and then moves for minutes; a sensor moves for much of the day."""
        usual = float(np.sort(counts)[int(0.9 * len(counts)) - 1])
        moving = counts[counts < _TIMES_USUAL_HOLD * usual].sum()
        if math.isfinite(self.usual_hold) or moving >= _MOVING_SHARE * counts.sum():
            self.usual_hold = usual
