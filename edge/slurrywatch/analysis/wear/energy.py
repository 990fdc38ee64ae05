"""Energy lost against an attainable efficiency, by cause, and when a rebuild pays."""

import math
from collections import deque
from dataclasses import replace
from datetime import date

import numpy as np

from slurrywatch.analysis.running_total import RunningTotal
from slurrywatch.analysis.waste import WASTE_DAYS
from slurrywatch.analysis.wear.condition import CurveCondition
from slurrywatch.analysis.wear.curves.curve import Curve
from slurrywatch.analysis.wear.curves.terms import EFFICIENCY, SOLIDS
from slurrywatch.analysis.wear.losses import Normal, share_lost
from slurrywatch.model.days import DailyMeans, EnergyFigures
from slurrywatch.model.estimate import NORMAL_95, UNKNOWN, Estimate
from slurrywatch.model.pump import WearSettings
from slurrywatch.physics.base import Array

_USUAL_POWER_DAYS = 10


class EnergyAccount:
    """Splits each day's lost energy by cause, in kWh, and keeps the totals."""

    def __init__(self, settings: WearSettings) -> None:
        self._settings = settings
        self._total = 0.0
        self._wear = RunningTotal()
        self._usual_kw = math.nan
        self._week: deque[float] = deque(maxlen=WASTE_DAYS)

    @property
    def wear_waste(self) -> float:
        """What wear wastes in kWh a day, over the last week of figures."""
        return sum(self._week) / len(self._week) if self._week else math.nan

    def close_day(self, day: date, means: DailyMeans, wear: Estimate, baseline: Curve, offsets: Array) -> EnergyFigures:
        """Gives a day's figures. `wear` is the share of efficiency lost, and `offsets` are the day's flows.

        Each cause takes its share of what the one before it left, so that the parts add up.
        """
        energy, price = means.energy_kwh, self._settings.energy_price
        if not math.isfinite(energy * wear.value):
            return EnergyFigures()
        self._note_power(energy, means.hours_running)
        parts = []
        left = energy
        for share in (wear, _off_bep_share(baseline, offsets), _solids_share(baseline)):
            parts.append(share.times(left))
            left *= 1 - (share.value if share.known else 0.0)
        sd = math.hypot(*((part.high - part.low) / (2 * NORMAL_95) for part in parts if part.known))
        total = Estimate.around(energy - left, sd)
        other = math.nan
        if math.isfinite(attainable := self._settings.attainable_efficiency):
            as_new = float(baseline.values(baseline.duty.offset, todays_slurry=True))
            total = Estimate(*(energy * (1 - as_new * (1 - lost) / attainable) for lost in wear))
            other = total.value - (energy - left)
        by_wear, off_bep, by_solids = parts
        self._total += total.value
        self._wear.add(day, by_wear.value)
        self._week.append(by_wear.value)
        return EnergyFigures(
            energy_lost_wear_kwh=by_wear,
            energy_lost_off_bep_kwh=off_bep,
            energy_lost_solids_kwh=by_solids,
            energy_lost_other_kwh=other,
            energy_lost_kwh=total,
            energy_lost_to_date_kwh=self._total,
            energy_lost_wear_to_date_kwh=self._wear.since(None),
            energy_lost_cost=total.value * price,
            energy_lost_wear_cost=by_wear.value * price,
            energy_lost_to_date_cost=self._total * price,
        )

    def with_cheapest_rebuild(
        self, figures: EnergyFigures, efficiency: CurveCondition, life: tuple[date, date], running_share: float
    ) -> EnergyFigures:
        """Adds the days until a rebuild is cheapest. `life` is the day on which this one began, and today."""
        began, today = life
        cost_kwh = self._settings.rebuild_cost / self._settings.energy_price + self._wear.since(began)
        daily_kwh = 24 * self._usual_kw * running_share
        lost = share_lost(efficiency.loss).value
        growth = efficiency.rate.estimate.times((1 - lost) * daily_kwh * running_share)
        days = days_to_cheapest_rebuild(cost_kwh, (today - began).days + 0.5, lost * daily_kwh, growth)
        return replace(figures, days_to_cheapest_rebuild=days)

    def _note_power(self, energy: float, hours: float) -> None:
        if math.isnan(self._usual_kw):
            self._usual_kw = energy / hours
        self._usual_kw += (energy / hours - self._usual_kw) * hours / 24 / _USUAL_POWER_DAYS


def days_to_cheapest_rebuild(cost: float, age_days: float, waste: float, growth: Estimate) -> Estimate:
    """Gives the days until a life's cost per day is least: when a day's waste equals the mean cost of a day so far.

    `cost` is the rebuild's with all waste so far, `waste` is a day's now, and `growth` is its rise a day.
    """
    if not math.isfinite(cost * waste * growth.value):
        return UNKNOWN
    spare = max(cost - waste * age_days, 0)
    # A pump that stops wearing never pays for a rebuild.
    days = Estimate(*(math.sqrt(age_days**2 + 2 * spare / one) - age_days if one > 0 else math.inf for one in growth))
    return Estimate(days.value, low=days.high, high=days.low)  # The fastest growth gives the fewest days.


def _off_bep_share(baseline: Curve, offsets: Array) -> Estimate:
    peak = baseline.peak
    if not peak.found:
        return UNKNOWN
    gradient = baseline.rise_terms(peak.offset) - baseline.rise_terms(offsets).mean(axis=0)
    shortfall = float(baseline.rise(peak.offset) - baseline.rise(offsets).mean())
    return _share(Normal(shortfall, baseline.variance(gradient)))


def _solids_share(baseline: Curve) -> Estimate:
    """Carries the effect seen within days on to clear liquid. Curvature could change that by a fifth."""
    shape = baseline.shape
    solids = shape.terms.solids + baseline.duty.solids
    shortfall = -float(shape.coefficients[EFFICIENCY, SOLIDS]) * solids
    variance = float(shape.covariance[EFFICIENCY, SOLIDS, SOLIDS]) * solids**2
    return _share(Normal(shortfall, variance + (shortfall / 10) ** 2))


def _share(log_shortfall: Normal) -> Estimate:
    return Estimate(*(-np.expm1(-np.maximum(log_shortfall.estimate, 0))).tolist())
