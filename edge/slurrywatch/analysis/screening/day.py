"""One screened day, as every estimator receives it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.performance import Performance
from slurrywatch.analysis.screening.filters import Reason, Screening
from slurrywatch.model.pump import Pump
from slurrywatch.model.time import HOUR_MS, MINUTE_MS, Times
from slurrywatch.physics.base import Array, Mask

LEAST_HOURS = 0.5  # Of steady, valid running, for a day to have data.
GAP_STEPS = 2.5  # A step this many times the usual one is a gap in the record.


def sample_hours(time: Times) -> Array:
    """Gives the hours that each sample stands for: until the next one, unless that is a gap in the record."""
    if len(time) < 2:
        return np.full(len(time), MINUTE_MS / HOUR_MS)
    steps = np.diff(time).astype(np.float64)
    usual = robust.median_of_five(steps) if len(steps) > 2 else np.full(len(steps), steps.min())
    spans = np.append(np.where(steps <= GAP_STEPS * usual, steps, usual), usual[-1])
    return np.minimum(spans / HOUR_MS, 1.0)


@dataclass(frozen=True)
class ScreenedDay:
    """One local day of one pump after the filters. Each array has one entry per sample."""

    date: date
    screening: Screening

    @property
    def pump(self) -> Pump:
        """The pump, with the impeller that it had on this day."""
        return self.screening.pump

    @property
    def time(self) -> Times:
        """When each sample was taken."""
        return self.screening.samples.time

    @property
    def performance(self) -> Performance:
        """Each sample's head, powers and coefficients."""
        return self.screening.performance

    @property
    def stopped(self) -> Mask:
        """Where the pump stood still."""
        return self.screening.reasons[Reason.STOPPED]

    @cached_property
    def first_reason(self) -> Times:
        """The position in `Reason` of the first that applies; -1 for a usable sample."""
        return self.screening.first_reason

    @cached_property
    def used(self) -> Mask:
        """Where the pump ran steadily and its readings were valid."""
        return np.asarray((self.first_reason < 0) & np.isfinite(self.performance.head_coefficient))

    @cached_property
    def hours(self) -> Array:
        """The hours that each sample stands for."""
        return sample_hours(self.time)

    @cached_property
    def used_hours(self) -> Array:
        """The same, but zero for a sample that is not used."""
        return self.hours * self.used

    @cached_property
    def running_hours(self) -> Array:
        """The same, but zero where the pump is not known to have run."""
        return self.hours * self.screening.running

    @cached_property
    def has_data(self) -> bool:
        """Whether the day has enough steady, valid running to give figures."""
        return bool(self.used_hours.sum() >= LEAST_HOURS - 1e-9)

    def mean(self, values: Array) -> float:
        """Averages over steady, valid running."""
        return robust.weighted_mean(values, self.used_hours)

    def total(self, rate: Array) -> float:
        """Sums a rate per hour over all running. Short holes count at the day's mean; long ones give NaN."""
        hours = self.running_hours
        if hours[np.isfinite(rate)].sum() < 0.5 * hours.sum():
            return np.nan
        return robust.weighted_mean(rate, hours) * float(hours.sum())
