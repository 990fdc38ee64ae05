"""Learns how each channel depends on the duty, from variation within runs only, so that wear cannot leak in."""

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.wear.priors import shape_priors
from slurrywatch.analysis.wear.terms import CHANNELS, HEAD, SYSTEM, TERMS, Terms
from slurrywatch.physics.base import Array, Mask, or_zero

_MEMORY_RUNS = 150
_NOISE_MEMORY_RUNS = 15
_FIRST_NOISE = 0.01
_LEAST_NOISE = 2e-4
_BLOCKS_PER_FREE_ERROR = 3.0  # Neighbouring blocks share part of their error.
_LASTING_DOUBT = 0.12  # The share of the prior's doubt that no amount of data removes.
_LASTING_SLOPE_DOUBT = 0.02
_OUTLIER_SPREADS = 5.0
_LEAST_BLOCKS = 3
_WORST_METER = 0.03
_REACH = 0.6  # Of the usual flow, from a run's middle. No polynomial reaches shut-off and run-out.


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
        near = _within_reach(rows)
        near |= not near.any()
        if near.sum() < _LEAST_BLOCKS:
            return near
        corrected = self.corrected(rows)
        middle = np.array([robust.median(column) for column in corrected[near].T])
        allowed = _OUTLIER_SPREADS**2 * (self.noise**2 + self.doubt(rows - mean_rows(rows, near.astype(float))))
        usual = near & ~((corrected - middle) ** 2 > allowed).any(axis=1)
        return usual if 3 * usual.sum() >= near.sum() else near

    def mean_variance(self, blocks: Array) -> Array:
        """Of a mean over this many blocks, by channel."""
        return self.noise**2 / np.maximum(blocks / _BLOCKS_PER_FREE_ERROR, 1)

    def learn(self, rows: Array, usual: Mask, loss: Array) -> None:
        """`loss` is each channel's against the baseline, so that the flow terms stay the baseline's."""
        corrected, near = self.corrected(rows), _within_reach(rows)
        self._moments *= 1 - 1 / _MEMORY_RUNS
        for channel in range(CHANNELS):
            known = near & np.isfinite(corrected[:, channel])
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
        moments = self._moments / (_BLOCKS_PER_FREE_ERROR * self.noise**2)[:, None, None]
        self._regress(moments)
        if self._flattened():
            moments[:SYSTEM] = 0
            self._regress(moments)

    def _flattened(self) -> bool:
        """The pump itself changes within runs, as by fouling, so the points trace the system's curve, not its own.

        The sign is a head curve flatter than the prior's, with enough scatter in flow to account for that.
        """
        slope, doubt = self.coefficients[HEAD, 0], self.prior_doubt[HEAD, 0]
        too_flat, moments = slope - self._prior_mean[HEAD, 0], self._moments[HEAD]
        weights = np.append(1, -self.coefficients[HEAD])
        return bool(too_flat > doubt and weights @ moments @ weights > 0.7 * too_flat * -slope * moments[1, 1])

    def _regress(self, moments: Array) -> None:
        """Bayesian regression, in units of the prior's doubt."""
        scale = self.prior_doubt[:, :, None]
        terms, cross = moments[:, 1:, 1:], moments[:, 1:, :1]
        strength, axes = np.linalg.eigh(scale * terms * scale.mT)
        pull = axes.mT @ (scale * (cross - terms @ self._prior_mean[:, :, None]))
        # Moments between neighbours can come out negative by chance; such a direction has taught nothing.
        left = 1 / (1 + np.maximum(strength, 0))[:, :, None]
        self.coefficients = self._prior_mean + (scale * (axes @ (pull * left * (strength > 0)[:, :, None])))[..., 0]
        lasting = _LASTING_DOUBT * scale * np.eye(TERMS + 1)
        lasting[:SYSTEM, 0, 0] = _LASTING_SLOPE_DOUBT
        self.covariance = scale * (axes @ (left * axes.mT)) * scale.mT + lasting**2
        self.weights = np.column_stack([np.ones(CHANNELS), -self.coefficients[:, :TERMS]])


def mean_rows(rows: Array, hours: Array) -> Array:
    """[channel, value then terms]; NaN for a channel that no row knows."""
    weights = hours[:, None, None] * np.isfinite(rows[..., :1])
    total = weights.sum(axis=0)
    return np.asarray((or_zero(rows) * weights).sum(axis=0) / np.where(total > 0, total, np.nan))


def _within_reach(rows: Array) -> Mask:
    offsets = rows[:, HEAD, 1]
    return np.asarray(np.abs(offsets - robust.median(offsets)) < _REACH)


def _lasting_moments(table: Array) -> Array:
    """Products between neighbouring blocks. True variation outlasts a block and meter noise does not."""
    table = table - table.mean(axis=0)
    own, neighbours = table.T @ table, table[1:].T @ table[:-1]
    lasting = (neighbours + neighbours.T) / 2 + own / len(table)
    # Flow that jumps about by more than any meter's noise does so in truth.
    jumping = (own - lasting)[1, 1] / len(table)
    return np.asarray(lasting + (own - lasting) * (1 - _WORST_METER**2 / max(jumping, _WORST_METER**2)))
