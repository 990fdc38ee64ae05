"""The pairwise correlations of van der Spek et al.'s figure 1, over about the last month of steady running."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import ratio, root

_MEMORY_DAYS = 30


class Correlations:
    def __init__(self, signals: Sequence[Signal]) -> None:
        self._signals = tuple(signals)
        self._origin = np.full(len(signals), np.nan)  # Sums of large readings would lose their small differences.
        self._sums = np.zeros((4, len(signals), len(signals)))

    def add(self, day: ScreenedDay) -> None:
        table = np.column_stack([day.screening.samples.column(signal)[day.used] for signal in self._signals])
        known = np.isfinite(table)
        first = table[known.argmax(axis=0), np.arange(len(self._signals))]
        self._origin = np.where(np.isnan(self._origin), first, self._origin)
        table, both = np.where(known, table - self._origin, 0.0), known * 1.0
        today = [both.T @ both, table.T @ both, (table**2).T @ both, table.T @ table]
        self._sums = self._sums * (1 - 1 / _MEMORY_DAYS) + today

    def evidence(self) -> Json:
        """Each pair uses the rows that have both. A signal that never moved correlates with nothing."""
        count, total, squares, products = self._sums
        spread = count * squares - total**2
        spread = np.where(spread > 1e-9 * count * squares, spread, np.nan)
        matrix = ratio(count * products - total * total.T, root(spread * spread.T))
        return {"signals": [signal.value for signal in self._signals], "matrix": np.round(matrix, 3)}
