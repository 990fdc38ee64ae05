"""When the head loss will reach its limit.

After t more days of running the loss is taken as normal, with
    mean     = loss + rate · t
    variance = loss_variance + (2 · covariance + step_variance) · t + rate_variance · t² + rate_noise · t³ / 3
Wear does not heal, so the chance of having reached the limit by t is the greatest chance of being past it up to t.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from slurrywatch.model.days import FARTHEST_DAYS
from slurrywatch.model.estimate import Estimate
from slurrywatch.physics.base import Array

_DAYS = np.concatenate([[0], np.geomspace(0.25, FARTHEST_DAYS, 240)])
_NORMAL = NormalDist()


@dataclass(frozen=True)
class Forecast:
    """The distribution of one pump's future head loss. Losses are natural logarithms, and rates are per day run."""

    limit: float
    loss: float
    rate: float
    loss_variance: float
    covariance: float
    rate_variance: float
    step_variance: float  # Of bursts and adjustments, a day.
    rate_noise: float  # The variance of the rate's walk, a day.
    running_share: float = 1.0  # Of calendar time.
    running_variance: float = 0.0  # Of the days run, per calendar day: large for a pump that takes turns.

    def chance_of_limit(self, days: float) -> float:
        """Gives the chance that the limit is reached within this many calendar days."""
        return _NORMAL.cdf(float(np.interp(days, _DAYS, self._sds_past_limit())))

    def days_at_chance(self, chance: float) -> float:
        """Gives the calendar days by which the limit is reached with this chance; infinite past ten years."""
        return _first_reaching(self._sds_past_limit(), _NORMAL.inv_cdf(chance))

    def days_to_limit(self) -> Estimate:
        """Gives the median of the calendar days left, and their 95 % interval."""
        sds = self._sds_past_limit()
        return Estimate(*(_first_reaching(sds, _NORMAL.inv_cdf(chance)) for chance in (0.5, 0.025, 0.975)))

    def _sds_past_limit(self) -> Array:
        """Gives, for each of `_DAYS`, by how many standard deviations the loss has been past the limit at most."""
        run = _DAYS * self.running_share
        variance = (
            self.loss_variance
            + (2 * self.covariance + self.step_variance) * run
            + self.rate_variance * run**2
            + self.rate_noise * run**3 / 3
            + self.running_variance * _DAYS * self.rate**2
        )
        sds = (self.loss + self.rate * run - self.limit) / np.sqrt(np.maximum(variance, 1e-12))
        return np.asarray(np.maximum.accumulate(sds))


def _first_reaching(sds: Array, target: float) -> float:
    first = int(np.searchsorted(sds, target))
    if first == len(sds):
        return math.inf
    around = slice(max(first - 1, 0), first + 1)
    return float(np.interp(target, sds[around], _DAYS[around]))
