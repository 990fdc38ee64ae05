"""The pairwise correlations of van der Spek et al.'s figure 1, over about the last month of steady running."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import ratio, root

_MEMORY_DAYS = 30


class Correlations:
    """Keeps the running sums from which Pearson's correlation of each pair of signals follows.

    Each sum is a matrix. Its entry (i, j) covers the rows in which both signals are known, and old days fade from it.
    """

    def __init__(self, signals: Sequence[Signal]) -> None:
        self._signals = tuple(signals)
        self._origin = np.full(len(signals), np.nan)  # Sums of large readings would lose their small differences.
        self._sums = np.zeros((4, len(signals), len(signals)))

    def add(self, day: ScreenedDay) -> None:
        """Adds the day's steady running."""
        readings = np.array([day.screening.samples.column(signal)[day.used] for signal in self._signals])
        known = np.isfinite(readings)
        first_known = readings[np.arange(len(self._signals)), known.argmax(axis=1)]
        self._origin = np.where(np.isnan(self._origin), first_known, self._origin)
        offsets = np.where(known, readings - self._origin[:, None], 0.0)
        present = known.astype(float)
        count = present @ present.T
        total = offsets @ present.T
        squares = offsets**2 @ present.T
        products = offsets @ offsets.T
        self._sums = self._sums * (1 - 1 / _MEMORY_DAYS) + [count, total, squares, products]

    def evidence(self) -> Json:
        """Gives the signals and their matrix of correlations. A signal that never moved correlates with nothing."""
        count, total, squares, products = self._sums
        spread = count * squares - total**2
        spread = np.where(spread > 1e-9 * count * squares, spread, np.nan)
        matrix = ratio(count * products - total * total.T, root(spread * spread.T))
        return {"signals": [signal.value for signal in self._signals], "matrix": np.round(matrix, 3)}
