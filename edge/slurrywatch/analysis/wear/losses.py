"""Turns the trend's logarithms into the figures that people see."""

import math
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.columns import Row
from slurrywatch.model.estimate import NORMAL_95

# Instruments also drift over months, which no filter can tell from wear, and the motor model is not exact.
UNSEEN_DRIFT = 0.003
_SCALE_DOUBT = 0.03
_TOO_VAGUE = 0.1


class Figure(NamedTuple):
    """A value and its 95 % interval."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    @property
    def known(self) -> bool:
        return math.isfinite(self.value)

    def times(self, factor: float) -> "Figure":
        return Figure(self.value * factor, *sorted((self.low * factor, self.high * factor)))

    def columns(self, name: str, factor: float = 1.0) -> Row:
        return dict(zip((name, f"{name}_low", f"{name}_high"), self.times(factor), strict=True))

    def percent(self) -> str:
        return f"{100 * self.value:.1f} % ({100 * self.low:.1f} to {100 * self.high:.1f})"


def around(value: float, variance: float) -> Figure:
    half_width = NORMAL_95 * math.sqrt(max(variance, 0))
    return Figure(value, value - half_width, value + half_width)


def relative_change(log_change: float, variance: float) -> Figure:
    """now / before − 1; unknown when the interval would say nothing."""
    if not variance < _TOO_VAGUE**2:
        return Figure()
    return Figure(*np.expm1(around(log_change, variance)).tolist())


def change_variance(estimate: Estimate, channel: int) -> float:
    return float(estimate.change_variance[channel] + UNSEEN_DRIFT**2 + (_SCALE_DOUBT * estimate.change[channel]) ** 2)


def loss(estimate: Estimate, channel: int) -> Figure:
    return relative_change(float(estimate.change[channel]), change_variance(estimate, channel)).times(-1)
