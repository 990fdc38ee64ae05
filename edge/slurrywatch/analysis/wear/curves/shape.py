"""Learns how each curve depends on the duty, from variation within runs only, so that wear cannot leak in.

`rows` are those of `Terms.rows`: [block, curve, its value and then its terms].
"""

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.priors import shape_priors
from slurrywatch.analysis.wear.curves.terms import (
    CURVES,
    FLOW,
    HEAD,
    PUMP_CURVES,
    SPEED,
    SYSTEM,
    TERMS,
    Terms,
)
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Mask, or_zero

_LEAST_BLOCKS = 3


class Shape:
    """A Bayesian regression of each curve on its terms. `coefficients` and `covariance` are by curve."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms
        self._prior_mean, self.prior_sd = shape_priors(terms)
        # At a fixed speed the flow moves because the system does, which traces the pump's curve instead.
        self._learnable = (np.arange(CURVES) != SYSTEM) | terms.speed_varies
        if terms.pump.slurry and Signal.DENSITY not in terms.pump.measured:
            # Unmetered swings of density move pressure and power with the flow, and would pass for the curve.
            self._learnable[PUMP_CURVES] = False
        # Sums of products among each curve's value, its terms and its tilt.
        self._moments = np.zeros((CURVES, TERMS + 2, TERMS + 2))
        self._noise_runs = np.zeros(CURVES)
        self.block_noise = np.full(CURVES, tuning.FIRST_BLOCK_SD)
        self._solve()

    def has_learnt(self, curve: int) -> bool:
        """Tells whether the pump's own data have gone into a curve."""
        return bool(self._moments[curve].any())

    def corrected(self, rows: Array) -> Array:
        """Gives what each curve's value would be at the usual duty."""
        return np.asarray(rows[..., 0] - (rows[..., 1:] * self.coefficients[:, :TERMS]).sum(axis=-1))

    def correction_variance(self, terms: Array) -> Array:
        """Gives the variance of that correction, for terms of [..., curve, term]."""
        terms = terms[..., None, :]
        return np.asarray((terms @ self.covariance[:, :TERMS, :TERMS] * terms).sum(axis=(-1, -2)))

    def usual_blocks(self, rows: Array) -> Mask:
        """Picks the blocks that agree with most of the run, so that a run in which a fault begins shows one state."""
        near = _within_reach(rows)
        if not near.any():
            return ~near
        if near.sum() < _LEAST_BLOCKS:
            return near
        corrected = self.corrected(rows)
        middle = np.array([robust.median(values) for values in corrected[near].T])
        from_mean = (rows - mean_rows(rows, near.astype(float)))[..., 1:]
        allowed = tuning.ODD_BLOCK_SDS**2 * (self.block_noise**2 + self.correction_variance(from_mean))
        usual = near & ~((corrected - middle) ** 2 > allowed).any(axis=1)
        a_third_agree = 3 * usual.sum() >= near.sum()
        return usual if a_third_agree else near

    def mean_variance(self, blocks: Array) -> Array:
        """Gives the variance of a mean over this many blocks, by curve."""
        return self.block_noise**2 / np.maximum(blocks / tuning.BLOCKS_PER_FREE_ERROR, 1)

    def learn(self, rows: Array, usual: Mask, losses: Array) -> None:
        """Takes in one run. `losses` are each curve's, so that the flow terms stay those of the pump as new."""
        corrected, near = self.corrected(rows), _within_reach(rows)
        self._moments *= 1 - 1 / tuning.SHAPE_MEMORY_RUNS
        for curve in range(CURVES):
            known = near & np.isfinite(corrected[:, curve])
            table = rows[known & usual, curve]
            if len(table) < _LEAST_BLOCKS:
                continue
            self._learn_noise(curve, corrected[known, curve])
            if self._learnable[curve]:
                if curve != SYSTEM:
                    # Within a run the speed answers to the pump's own head, and would seem to explain all of it.
                    table[:, 1 + SPEED] = 0
                tilt = table[:, 1 + FLOW] * losses[curve]
                self._moments[curve] += _lasting_moments(np.column_stack([table, tilt]))
        self._solve()

    def _learn_noise(self, curve: int, corrected: Array) -> None:
        count = len(corrected)
        # The spread about a median of few values comes out too small by about this factor.
        noise = robust.spread(corrected - robust.median(corrected)) * count / (count - 0.9)
        noise = min(max(noise, tuning.LEAST_BLOCK_SD), tuning.MOST_BLOCK_SD_RISE * self.block_noise[curve])
        self._noise_runs[curve] = min(self._noise_runs[curve] + 1, tuning.BLOCK_NOISE_MEMORY_RUNS)
        self.block_noise[curve] += (noise - self.block_noise[curve]) / self._noise_runs[curve]

    def _solve(self) -> None:
        """Regresses twice, since what the first pass leaves unexplained shows how far the data can be trusted."""
        moments = self._moments / (tuning.BLOCKS_PER_FREE_ERROR * self.block_noise**2)[:, None, None]
        self.coefficients = self._prior_mean
        for _ in range(2):
            self._regress(moments)

    def _regress(self, moments: Array) -> None:
        """Updates the prior by the normal equations, in units of the prior's standard deviations.

        Where the pump itself changes within a run, by the ore or by fouling, its flow coefficient falls, and
        the points trace the system's curve and not its own. So with M the terms' moments and e² the unexplained sum of
        squares, the terms' moments with the value are M · coefficients + response · e², with an uncertain response.

        In the prior's units the coefficients are standard normal, and M is `information`. What is observed, less what
        the prior expects, is `innovation`, with covariance M M + M + that of the response. One Kalman update follows.
        """
        scale = self.prior_sd[:, :, None]
        of_terms, with_value = moments[:, 1:, 1:], moments[:, 1:, :1]
        weights = np.column_stack([np.ones(CURVES), -self.coefficients])[:, :, None]
        unexplained = np.maximum(weights.mT @ moments @ weights, 0)
        response = np.zeros((CURVES, TERMS + 1, 1))
        response[PUMP_CURVES, FLOW] = 1
        response *= scale * unexplained
        response_mean, response_sd = tuning.FLOW_RESPONSE
        # Moments between neighbours can come out negative by chance; such an axis is left out.
        strength, axes = np.linalg.eigh(scale * of_terms * scale.mT)
        informed = axes * (strength > 0)[:, None]
        information = informed * strength[:, None] @ informed.mT
        innovation = informed @ informed.mT @ (scale * (with_value - of_terms @ self._prior_mean[:, :, None]))
        innovation_covariance = information @ information + information + response_sd**2 * response @ response.mT
        gain = information @ np.linalg.inv(innovation_covariance + 1e-6 * np.eye(TERMS + 1))
        self.coefficients = self._prior_mean + (scale * (gain @ (innovation - response_mean * response)))[..., 0]
        lasting_share, lasting_slope_sd = tuning.LASTING_SHAPE_SD
        lasting = lasting_share * scale * np.eye(TERMS + 1)
        lasting[PUMP_CURVES, FLOW, FLOW] = lasting_slope_sd
        self.covariance = scale * (np.eye(TERMS + 1) - gain @ information) * scale.mT + lasting**2


def mean_rows(rows: Array, hours: Array) -> Array:
    """Averages rows by their hours. A curve that no row knows is NaN."""
    weights = hours[:, None, None] * np.isfinite(rows[..., :1])
    total = weights.sum(axis=0)
    return np.asarray((or_zero(rows) * weights).sum(axis=0) / np.where(total > 0, total, np.nan))


def _within_reach(rows: Array) -> Mask:
    offsets = rows[:, HEAD, 1 + FLOW]
    return np.asarray(np.abs(offsets - robust.median(offsets)) < tuning.FARTHEST_BLOCK)


def _lasting_moments(table: Array) -> Array:
    """Gives the products between neighbouring blocks. True variation outlasts a block and meter noise does not."""
    table = table - table.mean(axis=0)
    own, neighbours = table.T @ table, table[1:].T @ table[:-1]
    lasting = (neighbours + neighbours.T) / 2 + own / len(table)
    # Flow that jumps from block to block by more than any meter's noise does so in truth, and that part counts too.
    jumping_variance = (own - lasting)[1 + FLOW, 1 + FLOW] / len(table)
    noise_variance = tuning.NOISIEST_FLOW_METER**2
    true_share = 1 - noise_variance / max(jumping_variance, noise_variance)
    return np.asarray(lasting + (own - lasting) * true_share)
