"""When the head loss will reach its limit.

After t more days of running, if the wear goes on as it has, the loss is normal, with
    mean     = loss + rate · t
    variance = loss_variance + (2 · covariance + step_variance) · t + rate_variance · t² + rate_noise · t³ / 3
It may also break into another, mostly faster rate at any time before t, as worn-through parts do. The forecast is
the mixture of the two, which makes an early limit likelier than a normal distribution would.
Wear does not heal, so the chance of having reached the limit by t is the greatest chance of being past it up to t.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.model.days import FARTHEST_DAYS
from slurrywatch.model.estimate import Estimate
from slurrywatch.physics.base import Array

_DAYS = np.concatenate([[0], np.geomspace(0.25, FARTHEST_DAYS, 720)])
# The normal distribution as a table, good to 1e-6. numpy has no function for it, and scipy is slow to import.
_SDS = np.linspace(-8, 8, 4001)
_CHANCE_BELOW = np.array([math.erfc(-sds / math.sqrt(2)) / 2 for sds in _SDS.tolist()])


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
    rate_change_chance: float = 0.0  # A day run.

    def chance_of_limit(self, days: float) -> float:
        """Gives the chance that the limit is reached within this many calendar days."""
        return float(np.interp(days, _DAYS, self._chances))

    def days_at_chance(self, chance: float) -> float:
        """Gives the calendar days by which the limit is reached with this chance; infinite past ten years."""
        first = int(np.searchsorted(self._chances, chance))
        if first == len(_DAYS):
            return math.inf
        around = slice(max(first - 1, 0), first + 1)
        return float(np.interp(chance, self._chances[around], _DAYS[around]))

    def days_to_limit(self) -> Estimate:
        """Gives the median of the calendar days left, and their 95 % interval."""
        return Estimate(*(self.days_at_chance(chance) for chance in (0.5, 0.025, 0.975)))

    @cached_property
    def _chances(self) -> Array:
        """The chance that the limit has been reached by each of `_DAYS`."""
        run = _DAYS * self.running_share
        worn = self.rate * run
        past_limit = self.loss + worn - self.limit
        # A rate cannot fall below zero, so its spread narrows on the slow side, much as a lognormal's does.
        to_go = max(self.limit - self.loss, math.sqrt(self.loss_variance), 1e-6)
        narrowing = to_go / np.maximum(worn, to_go)
        variance = (
            self.loss_variance
            + (2 * self.covariance * np.sqrt(narrowing) + self.step_variance) * run
            + (self.rate_variance * run**2 + self.rate_noise * run**3 / 3) * narrowing
            + self.running_variance * _DAYS * self.rate**2
        )
        # The change comes at any time before t with equal chance, which gives these moments.
        mean, sd = tuning.RATE_CHANGE
        added = worn * mean / 2
        added_variance = worn**2 * ((mean**2 + sd**2) / 3 - mean**2 / 4)
        steady = _chance_above_zero(past_limit, variance)
        changed = np.maximum(_chance_above_zero(past_limit + added, variance + added_variance), steady)
        unchanged = np.exp(-self.rate_change_chance * run)
        return np.asarray(np.maximum.accumulate(unchanged * steady + (1 - unchanged) * changed))


def _chance_above_zero(mean: Array, variance: Array) -> Array:
    return np.asarray(np.interp(mean / np.sqrt(np.maximum(variance, 1e-12)), _SDS, _CHANCE_BELOW))
