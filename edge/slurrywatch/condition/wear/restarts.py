"""Finds the stop that a recovery belongs to, and tells a repair from fouling that a restart clears."""

from collections import deque

import numpy as np

from slurrywatch.condition.samples import DAY
from slurrywatch.condition.wear.runs import Run, Stop

_SHORT_RUN_HOURS = 12.0
_FOULING_DAYS = 8
_FOULING_SHARE = 0.65


class Restarts:
    def __init__(self) -> None:
        self.last_stop: Stop | None = None
        self._hours_since = np.inf
        self._fresh_levels: deque[tuple[int, float]] = deque(maxlen=8)

    def note(self, run: Run, early_head: float) -> None:
        """`early_head` is the head channel over the run's first hours."""
        if run.stop or not self._fresh_levels:
            self._fresh_levels.append((run.start, early_head))
        if run.stop:
            self.last_stop, self._hours_since = run.stop, 0.0
        self._hours_since += float(run.hours[run.blocks.time >= (run.stop.end if run.stop else 0)].sum())

    def stop_before(self, run: Run) -> Stop | None:
        """A short run after a restart may have passed as usual, so its stop still counts for the next."""
        return run.stop or (self.last_stop if self._hours_since < _SHORT_RUN_HOURS else None)

    def fouling(self, stop: Stop, before: float, gain: float) -> bool:
        """Most of the gain in head was only lost since a restart a few days ago. Wear is slower."""
        fresh = [level for time, level in self._fresh_levels if 0 < stop.start - time < _FOULING_DAYS * DAY]
        return bool(np.nanmax([before, *fresh]) - before >= _FOULING_SHARE * gain > 0)
