"""What a pump's figures usually are, going by its last three days of running."""

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.model.samples import run_starts
from slurrywatch.model.time import MINUTE_MS, Times
from slurrywatch.physics.base import Array

_SPACING_MS = 20 * MINUTE_MS
_MOST_ROWS = 216
_LEAST_ROWS = 4


class Recent:
    """Keeps one row of figures from every 20 minutes. `usual` holds their medians, which are NaN for the first hour."""

    def __init__(self, columns: int) -> None:
        self._rows = np.empty((0, columns))
        self._last_slot = -1
        self.usual = [np.nan] * columns

    def add(self, time: Times, rows: Array) -> None:
        """Takes in rows of [time, figure]. Those from a stretch that it has already seen are passed over."""
        slots = time // _SPACING_MS
        firsts = run_starts(slots)
        if len(slots) and slots[-1] < self._last_slot:  # The clock was put back.
            self._last_slot = -1
        firsts = firsts[slots[firsts] > self._last_slot]
        if len(firsts):
            self._last_slot = int(slots[-1])
            self._rows = np.concatenate([self._rows, rows[firsts]])[-_MOST_ROWS:]
            self.usual = [
                robust.median(column) if np.isfinite(column).sum() >= _LEAST_ROWS else np.nan for column in self._rows.T
            ]
