"""Energy lost against an attainable efficiency, by cause, and when a rebuild pays."""

import math
from collections import deque

import numpy as np

from slurrywatch.analysis.wear.curves import Curve
from slurrywatch.analysis.wear.forecast import wears_clearly
from slurrywatch.analysis.wear.losses import Figure, around, loss
from slurrywatch.analysis.wear.terms import EFFICIENCY, SOLIDS
from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.columns import Row
from slurrywatch.model.pump import WearSettings
from slurrywatch.physics.base import Array

_PRICED = {
    "energy_lost_cost": "energy_lost_kwh",
    "energy_lost_wear_cost": "energy_lost_wear_kwh",
    "energy_lost_to_date_cost": "energy_lost_to_date_kwh",
}
_MEMORY_DAYS = 10
WEEK = 7  # Days with a figure, over which waste is quoted.


class EnergyAccount:
    def __init__(self, settings: WearSettings, start: float) -> None:
        """Times are in days."""
        self._settings = settings
        self._total = self._wear_total = 0.0
        self._running_day = math.nan  # kWh in 24 h of running.
        self._week: deque[float] = deque(maxlen=WEEK)
        self.restart_life(start)

    @property
    def wear_waste(self) -> float:
        """kWh a day, over the last week of figures."""
        return sum(self._week) / len(self._week) if self._week else math.nan

    def restart_life(self, time: float) -> None:
        self._life_start, self._life_waste = time, 0.0

    def note_energy(self, energy: float, hours: float) -> None:
        if math.isfinite(energy) and hours > 0:
            today = 24 * energy / hours
            known = math.isfinite(self._running_day)
            self._running_day += (today - self._running_day) * hours / 24 / _MEMORY_DAYS
            self._running_day = self._running_day if known else today

    def close_day(self, energy: float, wear: Figure, baseline: Curve, offsets: Array) -> Row:
        """Each cause takes its share of what the one before it left, so that the parts add up."""
        if not math.isfinite(energy * wear.value):
            return {}
        off_bep, solids = _off_bep_share(baseline, offsets), _solids_share(baseline)
        parts, left = {}, energy
        for name, share in (("wear", wear), ("off_bep", off_bep), ("solids", solids)):
            parts[f"energy_lost_{name}_kwh"] = share.times(left)
            left *= 1 - (share.value if share.known else 0.0)
        values: Row = {}
        for name, part in parts.items():
            values |= part.columns(name)
        total = around(energy - left, sum(((one.high - one.low) / 4) ** 2 for one in parts.values() if one.known))
        if math.isfinite(attainable := self._settings.attainable_efficiency):
            reached = float(baseline.values(baseline.duty.offset, todays_slurry=True)) * (1 - wear.value)
            total = Figure(*(energy * (1 - reached * (1 - end) / (1 - wear.value) / attainable) for end in wear))
            values["energy_lost_other_kwh"] = total.value - (energy - left)
        self._total += total.value
        self._week.append(energy * wear.value)
        self._wear_total += energy * wear.value
        self._life_waste += energy * wear.value
        values |= total.columns("energy_lost_kwh")
        values |= {"energy_lost_to_date_kwh": self._total, "energy_lost_wear_to_date_kwh": self._wear_total}
        return values | {cost: float(values[name]) * self._settings.energy_price for cost, name in _PRICED.items()}

    def days_to_cheapest_rebuild(self, now: float, estimate: Estimate, share_running: float) -> Figure:
        """A life costs least per day if it ends when the day's waste equals its mean cost so far, rebuild included."""
        settings, energy = self._settings, self._running_day * share_running
        cost = settings.rebuild_cost / settings.energy_price + self._life_waste  # In kWh.
        if not (math.isfinite(cost * energy) and wears_clearly(estimate, EFFICIENCY)):
            return Figure()
        age, wear = now - self._life_start, loss(estimate, EFFICIENCY)
        rate = around(-float(estimate.rate[EFFICIENCY]), float(estimate.rate_variance[EFFICIENCY]))
        growth = rate.times((1 - wear.value) * energy * share_running)
        spare = max(cost - wear.value * energy * age, 0)
        # The rate's interval may reach zero, and a pump that stops wearing never pays for a rebuild.
        days = [math.sqrt(age**2 + 2 * spare / one) - age if one > 0 else math.inf for one in growth]
        return Figure(days[0], days[2], days[1])


def _off_bep_share(baseline: Curve, offsets: Array) -> Figure:
    peak = baseline.peak()
    if not peak.found:
        return Figure()
    gradient = baseline.rise_terms(peak.offset) - baseline.rise_terms(offsets).mean(axis=0)
    short = float(baseline.rise(peak.offset) - baseline.rise(offsets).mean())
    return _share(around(short, baseline.variance(gradient)))


def _solids_share(baseline: Curve) -> Figure:
    """The effect seen within days, carried on to clear liquid. Curvature could change that by a fifth."""
    solids = baseline.terms.solids + baseline.duty.solids
    short = -float(baseline.shape.coefficients[EFFICIENCY, SOLIDS]) * solids
    doubt = baseline.shape.covariance[EFFICIENCY, SOLIDS, SOLIDS] * solids**2
    return _share(around(short, float(doubt) + (short / 10) ** 2))


def _share(log_shortfall: Figure) -> Figure:
    return Figure(*(-np.expm1(-np.maximum(log_shortfall, 0))).tolist())
