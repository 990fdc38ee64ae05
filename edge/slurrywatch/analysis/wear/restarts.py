"""Finds the stop that a recovery belongs to, and tells a repair from fouling that a restart clears."""

from collections import deque
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.wear.runs import Run, Stop
from slurrywatch.analysis.wear.terms import SYSTEM
from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.time import DAY_MS, HOUR_MS
from slurrywatch.physics.base import Array

_SHORT_RUN_HOURS = 12.0
_EDGE = 3 * HOUR_MS
_FOULING_DAYS = 8
_HABITUAL_FOULING_DAYS = 45
_FOULING_SHARE = 0.65
_FAST_WEAR = 0.002  # A day. A faster trend within a run may be the fouling itself.


class _Restart(NamedTuple):
    time: int
    level: Array  # Of head and efficiency, as is the gain.
    gain: Array


class Restarts:
    def __init__(self) -> None:
        self.last_stop: Stop | None = None
        self._hours_since = np.inf
        self._last_level = np.full(SYSTEM, np.nan)
        self._restarts: deque[_Restart] = deque(maxlen=8)

    def note(self, run: Run, levels: Array, *, repaired: bool) -> None:
        """`levels` are the channels by block."""
        early = _middle(levels[run.blocks.time < run.start + _EDGE])
        if run.stop or not self._restarts:
            self._restarts.append(_Restart(run.start, early, early - (np.nan if repaired else self._last_level)))
        self._last_level = _middle(levels[run.blocks.time > run.end - _EDGE])
        if run.stop:
            self.last_stop, self._hours_since = run.stop, 0.0
        self._hours_since += float(run.hours[run.blocks.time >= (run.stop.end if run.stop else 0)].sum())

    def stop_before(self, run: Run) -> Stop | None:
        """A short run after a restart may have passed as usual, so its stop still counts for the next."""
        return run.stop or (self.last_stop if self._hours_since < _SHORT_RUN_HOURS else None)

    def fouling(self, stop: Stop, before: Estimate, step: Array) -> bool:
        """Most of the gain was lost only since a recent restart, and faster than the pump wears.

        What counts as recent is longer for a pump that has often gained at a restart with no repair.
        """
        if not self._restarts:
            return False
        known = np.isfinite(step + before.level)[:SYSTEM]
        times, levels, gains = (np.array(column) for column in zip(*self._restarts, strict=True))
        gain, gains = step[:SYSTEM][known].sum(), gains[:, known].sum(axis=1)
        often = (gains > gain / 2).sum() >= 2 or (np.isfinite(gains).sum() >= 3 and robust.median(gains) > gain / 5)
        days = (stop.start - times) / DAY_MS
        worn = np.clip(-before.rate[:SYSTEM], 0, _FAST_WEAR) * days[:, None]
        lost = (levels - before.level[:SYSTEM] - worn)[:, known].sum(axis=1)
        recent = (days > 0) & (days < (_HABITUAL_FOULING_DAYS if often else _FOULING_DAYS))
        return bool((lost[recent] >= _FOULING_SHARE * gain).any())


def _middle(levels: Array) -> Array:
    return np.array([robust.median(levels[:, channel]) for channel in range(SYSTEM)])
