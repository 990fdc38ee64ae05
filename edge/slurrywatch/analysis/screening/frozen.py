"""Finds a signal that has stopped moving, judged by how often it normally moves."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch.model.samples import run_starts
from slurrywatch.model.signal_spec import Movement
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DurationMs, TimeMs, Times
from slurrywatch.physics.base import Array, Mask

_HOLDS_TO_LEARN = 10
_TIMES_USUAL_HOLD = 8
_USUAL_QUANTILE = 0.9
_MOVING_SHARE = 0.25


@dataclass
class FrozenWatch:
    """Follows one signal's holds: runs of equal readings while the pump runs.

    It carries the last hold across midnight, and the length of a usual hold across days with no movement.
    """

    usual_hold: float  # Samples; infinite until the signal has been seen to move.
    signal: Signal
    value: float = math.nan  # Of the last hold, as are the next two.
    since: TimeMs = 0
    count: int = 0

    @classmethod
    def for_signal(cls, signal: Signal) -> "FrozenWatch":
        """Makes a watch that has seen nothing yet."""
        return cls(usual_hold=1.0 if signal.spec.movement is Movement.ALWAYS else math.inf, signal=signal)

    def scan(self, time: Times, values: Array, running: Mask, least_time: DurationMs) -> Mask:
        """Marks the samples of each hold that lasts at least `least_time`, and several times longer than usual."""
        frozen = np.zeros(len(time), dtype=bool)
        rows = np.flatnonzero(running & np.isfinite(values) & ~((values <= 0) & self.signal.spec.fails_to_zero))
        if not len(rows):
            return frozen
        starts = run_starts(values[rows])
        lengths = np.diff(starts, append=len(rows))
        counts = lengths.copy()
        since = time[rows[starts]]
        if values[rows[0]] == self.value:  # The last scan's hold goes on.
            counts[0] += self.count
            since[0] = self.since
        if len(starts) >= _HOLDS_TO_LEARN:
            self._learn(counts)
        held_ms = time[rows[starts + lengths - 1]] - since
        too_long = (held_ms >= least_time * self.signal.spec.slowness) & (counts >= _TIMES_USUAL_HOLD * self.usual_hold)
        frozen[rows] = np.repeat(too_long, lengths)
        self.value = float(values[rows[-1]])
        self.since = int(since[-1])
        self.count = int(counts[-1])
        return frozen

    def _learn(self, counts: Times) -> None:
        """Learns the usual hold, if the signal moves for much of the day. A ramped set-point moves only for minutes."""
        usual = float(np.sort(counts)[int(_USUAL_QUANTILE * len(counts)) - 1])
        moving = counts[counts < _TIMES_USUAL_HOLD * usual].sum()
        if math.isfinite(self.usual_hold) or moving >= _MOVING_SHARE * counts.sum():
            self.usual_hold = usual
