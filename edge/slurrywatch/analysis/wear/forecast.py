"""When the head loss will reach its limit."""

import math

import numpy as np

from slurrywatch.analysis.wear.losses import Figure, change_variance
from slurrywatch.analysis.wear.terms import HEAD
from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.estimate import NORMAL_95
from slurrywatch.physics.base import Array

_CLEAR_TREND, _CONTINUED_TREND = 3.0, 1.7  # Standard deviations.
FARTHEST_DAYS = 3650  # No forecast is given a later date.
_HORIZON = np.concatenate([[0], np.geomspace(0.5, FARTHEST_DAYS, 240)])
_RATE_DOUBT = 0.1  # Next month's ore and tonnage are not last month's.


def wears_clearly(estimate: Estimate, channel: int) -> bool:
    """A pump that has plainly worn so far needs less evidence that it goes on."""
    worn = -estimate.change[channel] > _CLEAR_TREND * math.sqrt(change_variance(estimate, channel))
    needed = _CONTINUED_TREND if worn else _CLEAR_TREND
    return bool(-estimate.rate[channel] > needed * math.sqrt(estimate.rate_variance[channel]))


def days_to_limit(estimate: Estimate, limit: float, share_running: float) -> Figure:
    """Calendar days. The interval spans those on which the limit lies within the forecast's 95 % band."""
    kept = math.exp(estimate.change[HEAD])
    left, rate = (kept - (1 - limit)) / kept, -float(estimate.rate[HEAD])
    if left > 0 and not (wears_clearly(estimate, HEAD) and left < rate * _HORIZON[-1] * share_running):
        return Figure()
    days = _HORIZON * share_running
    variance = (
        change_variance(estimate, HEAD)
        + 2 * days * estimate.covariance[HEAD]
        + days**2 * (estimate.rate_variance[HEAD] + (_RATE_DOUBT * rate) ** 2)
        + days**3 * estimate.rate_noise[HEAD] / 3
    )
    band = NORMAL_95 * np.sqrt(np.maximum(variance, 0))
    earliest, latest = (_first_crossing(rate * days + side * band - left) for side in (1, -1))
    return Figure(left / rate / share_running if left > 0 else 0.0, earliest, latest)


def _first_crossing(excess: Array) -> float:
    past = np.flatnonzero(excess >= 0)
    if not len(past):
        return math.inf
    step = slice(max(past[0] - 1, 0), past[0] + 1)
    return float(np.interp(0, excess[step], _HORIZON[step]))
