"""Learns what one point normally reads at each speed, load and time of day."""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array, Mask

LEARNING_DAYS = 7
_SPEED_BAND = 0.02  # Narrow enough to follow a resonance.
_LOAD_BAND = 0.12
_BANDS_EACH_WAY = 45  # From 0.4 to 2.5 times the first day's speed.
_HOURS_TO_KNOW = 4.0  # Of learning in a band, before readings there are judged.
_HOURS_TO_FILL = 24.0  # After which a band learns no more, so that a slow rise cannot become its normal.
_LEAST_HOURS = 1.0  # Of judged readings, for a day to have a rise.
# The weight in hours that holds each term at zero: the level, speed, load, flow and its square, and the time of day.
_PRIOR_HOURS = np.array([1e-6, 0.002, 0.02, 0.02, 0.002, 2.0, 2.0] + [0.3] * (2 * _BANDS_EACH_WAY + 1))


class Duty(NamedTuple):
    """The logarithms of each sample's speed, and of its power and flow scaled to one speed. NaN is unknown."""

    logs: Array  # [sample, figure]
    day_angle: Array
    hours: Array

    @classmethod
    def of(cls, day: ScreenedDay) -> "Duty":
        """Takes them from a day."""
        now = day.performance
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(np.column_stack([now.speed, now.shaft_power / now.speed**3, now.flow / now.speed]))
        return cls(np.where(np.isfinite(logs), logs, np.nan), 2 * np.pi * (day.time % DAY_MS) / DAY_MS, day.hours)


class NormalReading:
    """A ridge regression with a level for each band of speed. It judges only at speeds and loads that it has seen."""

    def __init__(self) -> None:
        self.days = 0  # That it has learnt from.
        self._origin = np.full(3, np.nan)
        self._gram = np.diag(_PRIOR_HOURS)
        self._moments = np.zeros(len(_PRIOR_HOURS))
        self._weights = np.zeros(len(_PRIOR_HOURS))
        self._hours: dict[int, float] = {}  # By band of speed and load.
        self._rise = 0.0  # The latest.

    def rise(self, duty: Duty, values: Array) -> float:
        """Gives the median by which a day's values exceed the normal, or NaN, and learns what is new in the day."""
        known = np.isfinite(values) & np.isfinite(duty.logs[:, 0])
        if duty.hours[known].sum() < _LEAST_HOURS:
            return np.nan
        values, hours = values[known], duty.hours[known]
        terms, bands = self._terms(duty.logs[known], duty.day_angle[known])
        seen = np.array([self._hours.get(band, 0.0) for band in bands])
        if self.days < LEARNING_DAYS:
            self._learn(terms, values, hours, bands, np.ones(len(values), dtype=bool))
            return np.nan
        judged = seen >= _HOURS_TO_KNOW
        rise = np.nan
        if hours[judged].sum() >= _LEAST_HOURS:
            rise = self._rise = robust.median((values - terms @ self._weights)[judged])
        # A new band is learnt less the present rise, which is the bearing's or the season's and not the band's.
        self._learn(terms, values - self._rise, hours, bands, seen < _HOURS_TO_FILL)
        return rise

    def _terms(self, logs: Array, day_angle: Array) -> tuple[Array, list[int]]:
        """Gives each sample's terms of the regression, and its band."""
        self._origin = np.where(np.isnan(self._origin), [robust.median(column) for column in logs.T], self._origin)
        speed, power, flow = np.clip(np.nan_to_num(logs - self._origin), -1.0, 1.0).T
        position = speed / _SPEED_BAND
        nearness = np.maximum(1 - np.abs(position[:, None] - np.arange(-_BANDS_EACH_WAY, _BANDS_EACH_WAY + 1)), 0)
        smooth = [np.ones(len(speed)), speed, power, flow, flow**2, np.sin(day_angle), np.cos(day_angle)]
        # One number for the three bands of speed, power and flow, with two decimal digits for each.
        bands = (np.round(position) * 100 + np.round(power / _LOAD_BAND)) * 100 + np.round(flow / (2 * _LOAD_BAND))
        return np.column_stack([*smooth, nearness]), bands.astype(int).tolist()

    def _learn(self, terms: Array, values: Array, hours: Array, bands: list[int], rows: Mask) -> None:
        if not rows.any():
            return
        self.days += 1
        used = np.flatnonzero(terms[rows].any(axis=0))  # Few bands of speed occur in a day.
        terms = terms[np.ix_(rows, used)]
        self._gram[np.ix_(used, used)] += np.einsum("ri,rj->ij", terms * hours[rows, None], terms)
        self._moments[used] += (values[rows] * hours[rows]) @ terms
        met = np.flatnonzero(self._moments)
        self._weights[met] = np.linalg.solve(self._gram[np.ix_(met, met)], self._moments[met])
        for row in np.flatnonzero(rows).tolist():
            self._hours[bands[row]] = self._hours.get(bands[row], 0.0) + float(hours[row])
