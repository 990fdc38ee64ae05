"""Learns how each channel depends on the duty, from variation within runs only, so that wear cannot leak in."""

import numpy as np

from slurrywatch.condition import robust
from slurrywatch.condition.wear.priors import shape_priors
from slurrywatch.condition.wear.terms import CHANNELS, SYSTEM, TERMS, Terms
from slurrywatch.physics.base import Array, Mask

_MEMORY_RUNS = 150
_NOISE_MEMORY_RUNS = 15
_FIRST_NOISE = 0.01
_LEAST_NOISE = 2e-4
_BLOCKS_PER_FREE_ERROR = 3.0  # Neighbouring blocks share part of their error.
_LASTING_DOUBT = 0.12  # The share of the prior's doubt that no amount of data removes.
_OUTLIER_SPREADS = 5.0
_LEAST_BLOCKS = 3


class Shape:
    def __init__(self, terms: Terms) -> None:
        self._prior_mean, self.prior_doubt = shape_priors(terms)
        # At a fixed speed, the flow moves because the system does, which traces the pump's curve instead.
        self._learnable = (np.arange(CHANNELS) != SYSTEM) | terms.speed_varies
        self._moments = np.zeros((CHANNELS, TERMS + 2, TERMS + 2))
        self._noise_runs = np.zeros(CHANNELS)
        self.noise = np.full(CHANNELS, _FIRST_NOISE)  # Of one block.
        self._solve()

    def corrected(self, rows: Array) -> Array:
        """What each channel would be at the usual duty."""
        return np.asarray((rows * self.weights).sum(axis=-1))

    def doubt(self, rows: Array) -> Array:
        """The variance of that correction, for rows of [..., channel, value then terms]."""
        terms = rows[..., None, 1:]
        return np.asarray((terms @ self.covariance[:, :TERMS, :TERMS] * terms).sum(axis=(-1, -2)))

    def usual_blocks(self, rows: Array) -> Mask:
        """Those that agree with most of the run, so that a run in which a fault begins shows one state."""
        corrected = self.corrected(rows)
        if len(rows) < _LEAST_BLOCKS:
            return np.ones(len(rows), dtype=bool)
        middle = np.array([robust.median(column) for column in corrected.T])
        allowed = _OUTLIER_SPREADS**2 * (self.noise**2 + self.doubt(rows - mean_rows(rows, np.ones(len(rows)))))
        usual = ~((corrected - middle) ** 2 > allowed).any(axis=1)
        return usual if 3 * usual.sum() >= len(rows) else np.ones(len(rows), dtype=bool)

    def mean_variance(self, blocks: Array) -> Array:
        """Of a mean over this many blocks, by channel."""
        return self.noise**2 / np.maximum(blocks / _BLOCKS_PER_FREE_ERROR, 1)

    def learn(self, rows: Array, usual: Mask, loss: Array) -> None:
        """`loss` is each channel's against the baseline, so that the flow terms stay the baseline's."""
        corrected = self.corrected(rows)
        self._moments *= 1 - 1 / _MEMORY_RUNS
        for channel in range(CHANNELS):
            known = np.isfinite(corrected[:, channel])
            table = rows[known & usual, channel]
            if len(table) < _LEAST_BLOCKS:
                continue
            self._learn_noise(channel, corrected[known, channel])
            if self._learnable[channel]:
                self._moments[channel] += _lasting_moments(np.column_stack([table, table[:, 1] * loss[channel]]))
        self._solve()

    def loosen(self) -> None:
        """For a rebuilt pump, whose curves may differ."""
        self._moments *= 0.2
        self._solve()

    def _learn_noise(self, channel: int, corrected: Array) -> None:
        count = len(corrected)
        noise = robust.spread(corrected - robust.median(corrected)) * count / (count - 0.9)
        self._noise_runs[channel] = min(self._noise_runs[channel] + 1, _NOISE_MEMORY_RUNS)
        noise = min(max(noise, _LEAST_NOISE), 3 * self.noise[channel])
        self.noise[channel] += (noise - self.noise[channel]) / self._noise_runs[channel]

    def _solve(self) -> None:
        """Bayesian regression, in units of the prior's doubt."""
        scale = self.prior_doubt[:, :, None]
        moments = self._moments / (_BLOCKS_PER_FREE_ERROR * self.noise**2)[:, None, None]
        terms, cross = moments[:, 1:, 1:], moments[:, 1:, :1]
        strength, axes = np.linalg.eigh(scale * terms * scale.mT)
        pull = axes.mT @ (scale * (cross - terms @ self._prior_mean[:, :, None]))
        # Moments between neighbours can come out negative by chance; such a direction has taught nothing.
        left = 1 / (1 + np.maximum(strength, 0))[:, :, None]
        self.coefficients = self._prior_mean + (scale * (axes @ (pull * left * (strength > 0)[:, :, None])))[..., 0]
        self.covariance = scale * (axes @ ((left + _LASTING_DOUBT**2) * axes.mT)) * scale.mT
        self.weights = np.column_stack([np.ones(CHANNELS), -self.coefficients[:, :TERMS]])


def mean_rows(rows: Array, hours: Array) -> Array:
    """[channel, value then terms]; NaN for a channel that no row knows."""
    weights = hours[:, None, None] * np.isfinite(rows[..., :1])
    total = weights.sum(axis=0)
    return np.asarray((np.nan_to_num(rows) * weights).sum(axis=0) / np.where(total > 0, total, np.nan))


def _lasting_moments(table: Array) -> Array:
    """Products between neighbouring blocks. True variation outlasts a block and meter noise does not."""
    table = table - table.mean(axis=0)
    neighbours = table[1:].T @ table[:-1]
    return np.asarray((neighbours + neighbours.T) / 2 + table.T @ table / len(table))
