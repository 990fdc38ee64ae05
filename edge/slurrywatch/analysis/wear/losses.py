"""Turns the filter's logarithms into the shares and intervals that people see."""

import math
from typing import NamedTuple

from slurrywatch.analysis.wear import tuning
from slurrywatch.model.estimate import UNKNOWN, Estimate


class Normal(NamedTuple):
    """A normal distribution."""

    mean: float
    variance: float

    @property
    def estimate(self) -> Estimate:
        """Its 95 % interval."""
        return Estimate.around(self.mean, math.sqrt(max(self.variance, 0)))

    def is_above_zero(self, sds: float) -> bool:
        """Tells whether the mean lies so many standard deviations above zero."""
        return self.mean > sds * math.sqrt(max(self.variance, 0))


def with_model_error(loss: Normal) -> Normal:
    """Widens a loss for what the model leaves out, such as an inexact motor model."""
    fixed, share = tuning.MODEL_ERROR_SD
    return Normal(loss.mean, loss.variance + fixed**2 + (share * loss.mean) ** 2)


def relative_change(logarithm: Normal) -> Estimate:
    """Turns ln(now / before) into now / before − 1. Unknown when the interval would say nothing."""
    if not logarithm.variance < tuning.VAGUEST_SD**2:
        return UNKNOWN
    return Estimate(*(math.expm1(end) for end in logarithm.estimate))


def share_lost(loss: Normal) -> Estimate:
    """Turns ln(before / now) into 1 − now / before."""
    return relative_change(Normal(-loss.mean, loss.variance)).times(-1)
