"""The trend, with a copy that stays two weeks behind, so that a creeping fault can be seen and taken back out."""

from collections import deque
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np

from slurrywatch.analysis.wear.shape import Shape
from slurrywatch.analysis.wear.terms import CHANNELS, SYSTEM
from slurrywatch.analysis.wear.trend import JUMP, Observation, Surprise, Trend, Upset
from slurrywatch.physics.base import Array, Mask, or_zero

_LAG_RUNS = 16
_LEAST_SETTLED_RUNS = 7
_UNCORRELATED_RUNS = 10.0  # The weight of the first belief that the channels' errors are independent.


@dataclass(frozen=True)
class _Step:
    seen: Observation
    upset: Upset
    baseline_share: float
    held_out: bool


class Track:
    def __init__(self, first: Observation, shape: Shape) -> None:
        self._shape = shape
        self.trend, self._settled = Trend(first), Trend(first)
        self._recent: deque[_Step] = deque()
        self._products = np.zeros((CHANNELS, CHANNELS))

    @property
    def correlation(self) -> Array:
        """Between the channels' daily errors, which share the same instruments."""
        products = self._products + _UNCORRELATED_RUNS * np.eye(CHANNELS)
        size = np.sqrt(np.diag(products))
        return np.asarray(products / np.outer(size, size))

    def add(self, seen: Observation, upset: Upset, baseline_share: float, distrusted: Mask) -> None:
        step = _Step(_without(seen, distrusted), upset, baseline_share, bool(distrusted.any()))
        self._apply(self.trend, step)
        self._recent.append(step)
        if len(self._recent) > _LAG_RUNS or self._settled.runs.max() < _LEAST_SETTLED_RUNS:
            self._apply(self._settled, self._recent.popleft())

    def note_errors(self, surprise: Surprise) -> None:
        sizes = np.clip(or_zero(surprise.residuals[:, 0] / np.sqrt(surprise.variances[:, 0])), -3, 3)
        self._products = 0.99 * self._products + np.outer(sizes, sizes)

    def slow_surprise(self, coming: list[Observation]) -> Surprise | None:
        """The last run and the coming ones against the settled trend; None if a known change lies between."""
        return self._settled.surprise([self._recent[-1].seen, *coming], self._shape) if self._undisturbed else None

    def creep_start(self, coming: list[Observation], direction: Array) -> float | None:
        """When a change in this direction began, if it crept up rather than arrived with the coming runs."""
        if not self._undisturbed:
            return None
        seen = [step.seen for step in self._recent] + coming
        surprise = self._settled.surprise(seen, self._shape)
        weights = np.nan_to_num(direction / surprise.variances[:, -1])
        size = weights @ np.nan_to_num(surprise.residuals)
        times = np.array([one.time for one in seen])
        begun = np.maximum(times - times[: len(self._recent), None] + 0.5, 0)
        # Each ramp may level off after any of these numbers of days.
        ramps = np.minimum(begun[:, None], np.array([2.0, 4.0, 7.0, 11.0, np.inf])[:, None])
        misfits = _misfit(ramps, size).min(axis=1)
        sudden = _misfit((np.arange(len(seen)) >= len(self._recent)).astype(float), size)
        return float(times[np.argmin(misfits)]) - 0.5 if misfits.min() < 0.5 * sudden else None

    def retract(self, since: float, distrusted: Mask) -> None:
        """Takes these channels' runs back out of the trend."""
        self._recent = deque(
            _Step(_without(step.seen, distrusted), Upset(), step.baseline_share, True)
            if step.seen.time >= since
            else step
            for step in self._recent
        )
        self.trend = deepcopy(self._settled)
        for step in self._recent:
            self._apply(self.trend, step)

    @property
    def _undisturbed(self) -> bool:
        disturbed = (step.held_out or (step.upset.level[:SYSTEM] >= JUMP).any() for step in self._recent)
        return len(self._recent) > 2 and not any(disturbed)

    def _apply(self, trend: Trend, step: _Step) -> None:
        trend.update(step.seen, step.upset, step.baseline_share, self._shape)


def _without(seen: Observation, channels: Mask) -> Observation:
    return replace(seen, row=np.where(channels[:, None], np.nan, seen.row))


def _misfit(patterns: Array, values: Array) -> Array:
    """The squared error that is left when each pattern is scaled to fit."""
    return np.asarray(values @ values - (patterns @ values) ** 2 / (patterns**2).sum(axis=-1))
