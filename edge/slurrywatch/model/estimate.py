"""A figure with its uncertainty."""

import math
from collections.abc import Iterable
from typing import NamedTuple

NORMAL_95 = 1.96  # Standard deviations on each side that hold 95 % of a normal distribution.


class Estimate(NamedTuple):
    """A value and its 95 % interval. NaN is unknown, and an unknown end is unbounded."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @classmethod
    def around(cls, value: float, standard_deviation: float) -> "Estimate":
        """Gives the interval of a normal distribution."""
        half_width = NORMAL_95 * standard_deviation
        return cls(value, value - half_width, value + half_width)

    @classmethod
    def from_json(cls, stored: Iterable[float | None]) -> "Estimate":
        """Reads the value and its ends from a list, in which null is unknown."""
        return cls(*(math.nan if figure is None else figure for figure in stored))

    @property
    def known(self) -> bool:
        """Says whether there is a value."""
        return math.isfinite(self.value)

    @property
    def is_measurable(self) -> bool:
        """Says whether a figure in % can be told from zero: its low end, shown to one decimal, is above that."""
        return round(self.low, 1) > 0

    def times(self, factor: float) -> "Estimate":
        """Scales the value and both ends. A negative factor swaps the ends."""
        if factor < 0:
            return Estimate(self.value * factor, self.high * factor, self.low * factor)
        return Estimate(self.value * factor, self.low * factor, self.high * factor)


UNKNOWN = Estimate()
