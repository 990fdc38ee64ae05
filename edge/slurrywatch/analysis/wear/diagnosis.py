"""Weighs the explanations of surprising runs against each other, by Bayes' rule."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.wear.causes import Cause, Explanation, Family, Timing
from slurrywatch.analysis.wear.trend import Surprise
from slurrywatch.physics.base import Array, or_zero

HARMLESS = (Explanation(Cause.NOISE), Explanation(Cause.SYSTEM))
_LIGHTEST_TAIL = 16.0  # Degrees of freedom, once the pump's noise is well known.
_WORTH_NAMING = 0.05
_FIRST_RUN_DOUBT = 0.25  # A change may have begun part of the way through its first run.


@dataclass(frozen=True)
class Diagnosis:
    chances: dict[Explanation, float]

    def chance(self, *causes: Cause) -> float:
        return sum(chance for one, chance in self.chances.items() if one.cause in causes)

    @property
    def harmless(self) -> float:
        """The chance that neither the pump nor an instrument has changed."""
        return sum(self.chances.get(one, 0.0) for one in HARMLESS)

    def ranked(self, *causes: Cause) -> list[Explanation]:
        """The likeliest first; of these causes, if any is given."""
        chosen = (one for one in self.chances if not causes or one.cause in causes)
        return sorted(chosen, key=lambda one: -self.chances[one])

    def rivals(self, chosen: Explanation) -> list[Explanation]:
        likely = (one for one in self.ranked(Cause.INSTRUMENT, Cause.LOSS, Cause.GAIN) if one != chosen)
        return [one for one in likely if self.chances[one] >= _WORTH_NAMING]


def distance(surprise: Surprise) -> float:
    """The last run's largest residual, in standard deviations."""
    return float(or_zero(np.abs(surprise.residuals[:, -1]) / np.sqrt(surprise.variances[:, -1])).max())


def diagnose(surprise: Surprise, correlation: Array, families: Sequence[Family], runs_seen: float) -> Diagnosis:
    channels, runs = surprise.residuals.shape
    known = np.isfinite(surprise.residuals).ravel()
    roots = np.linalg.cholesky(surprise.covariance)
    noise = np.einsum("cd,cik,djk->cidj", correlation, roots, roots)
    patterns = np.concatenate([np.tile(_pattern(one.timing, runs), (len(one.steps), 1)) for one in families])
    steps, spreads = np.concatenate([one.steps for one in families]), np.concatenate([one.spreads for one in families])
    covariance = noise + spreads[:, :, None, :, None] * (patterns[:, :, None] * patterns[:, None])[:, None, :, None]
    if runs > 1:
        covariance[:, :, 0, :, 0] += _FIRST_RUN_DOUBT**2 * steps[:, :, None] * steps[:, None]
    misfit = (surprise.residuals - steps[:, :, None] * patterns[:, None]).reshape(len(steps), -1)[:, known]
    covariance = covariance.reshape(len(steps), channels * runs, -1)[:, known][:, :, known]
    fit = _student_log_density(misfit, covariance, min(max(runs_seen / 2, 2), _LIGHTEST_TAIL))
    weights = np.exp(fit - fit.max()) * np.concatenate([one.chances for one in families])
    totals = np.add.reduceat(weights, np.cumsum([0, *(len(one.steps) for one in families[:-1])])) / weights.sum()
    chances: dict[Explanation, float] = defaultdict(float)
    for family, total in zip(families, totals.tolist(), strict=True):
        chances[family.explanation] += total
    return Diagnosis(dict(chances))


def _pattern(timing: Timing, runs: int) -> Array:
    if timing is Timing.LASTING:
        return np.ones(runs)
    return np.asarray(np.eye(runs)[0 if timing is Timing.FIRST_RUN_ONLY else -1])


def _student_log_density(misfit: Array, covariance: Array, freedom: float) -> Array:
    squared = (misfit * np.linalg.solve(covariance, misfit[..., None])[..., 0]).sum(axis=1)
    size = np.linalg.slogdet(covariance)[1]
    return np.asarray(-size / 2 - (freedom + misfit.shape[1]) / 2 * np.log1p(squared / freedom))
