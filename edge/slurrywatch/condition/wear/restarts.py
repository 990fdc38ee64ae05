"""Finds the stop that a recovery belongs to, and tells a repair from fouling that a restart clears."""

from collections import deque
from typing import NamedTuple

import numpy as np

from slurrywatch.condition import robust
from slurrywatch.condition.samples import DAY, HOUR
from slurrywatch.condition.wear.runs import Run, Stop
from slurrywatch.physics.base import Array

_SHORT_RUN_HOURS = 12.0
_EDGE = 3 * HOUR
_FOULING_DAYS = 8
_HABITUAL_FOULING_DAYS = 45
_FOULING_SHARE = 0.65


class _Restart(NamedTuple):
    time: int
    head: float
    gain: float


class Restarts:
    def __init__(self) -> None:
        self.last_stop: Stop | None = None
        self._hours_since = np.inf
        self._last_head = np.nan
        self._restarts: deque[_Restart] = deque(maxlen=8)

    def note(self, run: Run, heads: Array, *, repaired: bool) -> None:
        """`heads` is the head channel by block."""
        early = robust.median(heads[run.blocks.time < run.start + _EDGE])
        if run.stop or not self._restarts:
            self._restarts.append(_Restart(run.start, early, np.nan if repaired else early - self._last_head))
        self._last_head = robust.median(heads[run.blocks.time > run.end - _EDGE])
        if run.stop:
            self.last_stop, self._hours_since = run.stop, 0.0
        self._hours_since += float(run.hours[run.blocks.time >= (run.stop.end if run.stop else 0)].sum())

    def stop_before(self, run: Run) -> Stop | None:
        """A short run after a restart may have passed as usual, so its stop still counts for the next."""
        return run.stop or (self.last_stop if self._hours_since < _SHORT_RUN_HOURS else None)

    def fouling(self, stop: Stop, before: float, gain: float) -> bool:
        """Most of the gain in head was lost only since a recent restart. Wear is slower.

        What counts as recent is longer for a pump that has often gained at a restart with no repair.
        """
        gains = np.array([restart.gain for restart in self._restarts])
        habitual = (gains > gain / 2).sum() >= 2 or (np.isfinite(gains).sum() >= 3 and robust.median(gains) > gain / 5)
        days = _HABITUAL_FOULING_DAYS if habitual else _FOULING_DAYS
        fresh = [restart.head for restart in self._restarts if 0 < stop.start - restart.time < days * DAY]
        return bool(np.nanmax([before, *fresh]) - before >= _FOULING_SHARE * gain > 0)
