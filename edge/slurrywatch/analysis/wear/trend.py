"""Follows each channel's level and rate with a bank of Kalman filters.

The filters differ in how noisy they take the pump to be and how freely its wear rate changes, and are weighted
by how well each has predicted. So every pump's noise is learnt from its own data. The terms of the duty are
filtered beside the values, which lets today's best curve shape apply to the whole past.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear.shape import Shape
from slurrywatch.analysis.wear.terms import CHANNELS, TERMS
from slurrywatch.physics.base import Array, or_zero

_LEVEL, _RATE, _DRIFT, _BASELINE = range(4)

# Each choice, with its prior weight last.
_DRIFT_SIZES = ((0.0012, 0.1), (0.0025, 0.25), (0.005, 0.3), (0.01, 0.2), (0.02, 0.1), (0.045, 0.05))
_DRIFT_KINDS = ((1.5, 0.3, 0.3), (5.0, 0.3, 0.45), (5.0, 1.2, 0.25))  # Days it lasts; daily scatter over drift.
_RATE_KINDS = (  # The rate's change per root day; its doubt at first.
    (1.5e-5, 6e-4, 0.4),
    (5e-5, 9e-4, 0.4),
    (1.7e-4, 2e-3, 0.16),
    (6e-4, 6e-3, 0.04),
)
_BANK = np.array(
    [
        (size**2, days, (size * scatter) ** 2, change**2, first**2, np.log(one * two * three))
        for (size, one), (days, scatter, two), (change, first, three) in product(
            _DRIFT_SIZES, _DRIFT_KINDS, _RATE_KINDS
        )
    ]
)
_DRIFT_VARIANCE, _DRIFT_DAYS, _SCATTER, _RATE_NOISE, _FIRST_RATE, _LOG_PRIOR = _BANK.T
_STANDSTILL = np.tile(np.eye(4), (len(_BANK), 1, 1))
_FORGETTING = 0.988
_TAIL = 6.0  # Degrees of freedom: plants have more odd days than a normal law allows.
_OUTLIER = 3.0
_UNKNOWN = 1.0
JUMP = 0.15**2  # The variance that lets a level start afresh.


def _nothing() -> Array:
    return np.zeros(CHANNELS)


@dataclass(frozen=True)
class Observation:
    """One run, averaged. Times are in days."""

    time: float
    wear_clock: float
    row: Array  # [channel, value then terms]; NaN for a channel that is unknown or not trusted.
    variance: Array


@dataclass(frozen=True)
class Upset:
    """Variances by channel, added before an observation because something happened."""

    level: Array = field(default_factory=_nothing)
    rate: Array = field(default_factory=_nothing)
    baseline: Array = field(default_factory=_nothing)

    def __add__(self, other: "Upset") -> "Upset":
        return Upset(self.level + other.level, self.rate + other.rate, self.baseline + other.baseline)


class Estimate(NamedTuple):
    """By channel. `change` is the level less the baseline; rates are per day of the wear clock."""

    level: Array
    level_variance: Array
    change: Array
    change_variance: Array
    rate: Array
    rate_variance: Array
    covariance: Array  # Of change and rate.
    rate_noise: Array


class Surprise(NamedTuple):
    """How far coming observations lie from the forecast: [channel, run] and [channel, run, run]."""

    residuals: Array
    covariance: Array

    @property
    def variances(self) -> Array:
        return np.diagonal(self.covariance, axis1=1, axis2=2)


class Trend:
    def __init__(self, first: Observation) -> None:
        self._time, self._wear_clock = first.time, first.wear_clock
        self._mean = np.zeros((CHANNELS, len(_BANK), 4, 1 + TERMS))
        self._covariance = np.zeros((CHANNELS, len(_BANK), 4, 4))
        for state, variance in ((_LEVEL, _UNKNOWN), (_RATE, _FIRST_RATE), (_DRIFT, _DRIFT_VARIANCE)):
            self._covariance[:, :, state, state] = variance
        self._fit = np.zeros((CHANNELS, len(_BANK)))
        self._weights, self.runs = self._weigh(), np.zeros(CHANNELS)

    def _weigh(self) -> Array:
        score = self._fit + _LOG_PRIOR
        weights = np.exp(score - score.max(axis=1, keepdims=True))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def update(self, seen: Observation, upset: Upset, baseline_share: float, shape: Shape) -> None:
        """`baseline_share` is this run's part in the baseline so far: 1 starts a new one, and 0 leaves it."""
        self._advance(seen)
        for state, variance in ((_LEVEL, upset.level), (_RATE, upset.rate), (_BASELINE, upset.baseline)):
            self._covariance[:, :, state, state] += variance[:, None]
        known = np.isfinite(seen.row[:, 0])
        residual_rows = or_zero(seen.row)[:, None] - self._mean[:, :, _LEVEL] - self._mean[:, :, _DRIFT]
        link = self._covariance[..., _LEVEL] + self._covariance[..., _DRIFT]
        variance = link[..., _LEVEL] + link[..., _DRIFT] + _SCATTER + seen.variance[:, None]
        doubt = shape.doubt(residual_rows.swapaxes(0, 1)).T
        squared = (residual_rows @ shape.weights[:, :, None])[..., 0] ** 2 / (variance + doubt)
        fit = -0.5 * np.log(variance + doubt) - (_TAIL + 1) / 2 * np.log1p(squared / _TAIL)
        self._fit[known] = _FORGETTING * self._fit[known] + fit[known]
        self._weights = self._weigh()
        gain = link / (variance * np.maximum(squared / _OUTLIER**2, 1))[..., None] * known[:, None, None]
        self._mean += gain[..., None] * residual_rows[:, :, None]
        self._covariance -= gain[..., None] * link[:, :, None]
        self.runs += known
        if baseline_share:
            blend = np.eye(4)
            blend[_BASELINE, [_LEVEL, _BASELINE]] = baseline_share, 1 - baseline_share
            self._transform(blend)

    def surprise(self, coming: Sequence[Observation], shape: Shape) -> Surprise:
        worn = np.array([max(seen.wear_clock - self._wear_clock, 0) for seen in coming])
        waited = np.array([seen.time - self._time for seen in coming])
        fading = np.exp(-waited / _DRIFT_DAYS[:, None])
        reach = np.zeros((len(_BANK), len(coming), 4))
        reach[..., _LEVEL], reach[..., _RATE], reach[..., _DRIFT] = 1, worn, fading
        shorter, longer = np.minimum.outer(worn, worn), np.maximum.outer(worn, worn)
        together = np.exp(-np.abs(np.subtract.outer(waited, waited)) / _DRIFT_DAYS[:, None, None])
        covariance = reach @ self._covariance @ reach.mT + (
            _RATE_NOISE[:, None, None] * shorter**2 * (3 * longer - shorter) / 6
            + _DRIFT_VARIANCE[:, None, None] * (together - fading[:, :, None] * fading[:, None])
            + _SCATTER[:, None, None] * np.eye(len(coming))
        )
        rows = np.stack([seen.row for seen in coming], axis=1)[:, None] - reach @ self._mean
        residuals, total = self._blend(rows, covariance, shape)
        own = np.stack([seen.variance for seen in coming], axis=1)
        return Surprise(residuals, total + own[:, :, None] * np.eye(len(coming)))

    def estimate(self, wear_clock: float, shape: Shape) -> Estimate:
        worn = max(wear_clock - self._wear_clock, 0)
        reach = np.array([[1, worn, 0, 0], [1, worn, 0, -1], [0, 1, 0, 0]])
        (level, change, rate), covariance = (
            part.T for part in self._blend(reach @ self._mean, reach @ self._covariance @ reach.T, shape)
        )
        level, change = (np.where(self.runs > 0, value, np.nan) for value in (level, change))
        rate_noise = self._weights @ _RATE_NOISE
        unseen = rate_noise * worn**3 / 3
        variances = covariance[0, 0] + unseen, covariance[1, 1] + unseen, covariance[2, 2] + rate_noise * worn
        return Estimate(level, variances[0], change, variances[1], rate, variances[2], covariance[1, 2], rate_noise)

    def _blend(self, rows: Array, covariance: Array, shape: Shape) -> tuple[Array, Array]:
        """The bank's mean of [channel, filter, quantity, value then terms], with all doubt in its covariance."""
        weights = self._weights[:, :, None, None]
        values = rows @ shape.weights[:, None, :, None]
        mean = (weights * values).sum(axis=1)
        apart = or_zero(values - mean[:, None])
        terms = or_zero((weights * rows).sum(axis=1)[..., 1:])
        total = (weights * (covariance + apart @ apart.mT)).sum(axis=1)
        return mean[..., 0], total + terms @ shape.covariance[:, :TERMS, :TERMS] @ terms.mT

    def _advance(self, seen: Observation) -> None:
        worn = max(seen.wear_clock - self._wear_clock, 0)
        fading = np.exp(-(seen.time - self._time) / _DRIFT_DAYS)
        step = _STANDSTILL.copy()
        step[:, _LEVEL, _RATE], step[:, _DRIFT, _DRIFT] = worn, fading
        self._transform(step)
        wander = np.array([[worn**3 / 3, worn**2 / 2], [worn**2 / 2, worn]])
        self._covariance[:, :, :_DRIFT, :_DRIFT] += _RATE_NOISE[:, None, None] * wander
        self._covariance[:, :, _DRIFT, _DRIFT] += _DRIFT_VARIANCE * (1 - fading**2)
        self._time, self._wear_clock = seen.time, seen.wear_clock

    def _transform(self, matrix: Array) -> None:
        self._mean = matrix @ self._mean
        self._covariance = matrix @ self._covariance @ matrix.mT
