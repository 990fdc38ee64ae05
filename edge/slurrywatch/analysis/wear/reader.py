"""Turns runs into observations, and works out what a lying instrument would do to them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.wear.causes import LOG_GAINS
from slurrywatch.analysis.wear.faults import Corrections
from slurrywatch.analysis.wear.runs import Run
from slurrywatch.analysis.wear.shape import Shape, mean_rows
from slurrywatch.analysis.wear.terms import Terms, log
from slurrywatch.analysis.wear.trend import Observation, Surprise
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Mask

_FINE_GAINS = np.sinh(np.linspace(-3, 3, 601)) / 10


class Reading(NamedTuple):
    rows: Array  # By block.
    usual: Mask
    seen: Observation


class GainFit(NamedTuple):
    log_gain: float
    step: Array


class Reader:
    def __init__(self, terms: Terms) -> None:
        self.terms, self.shape, self.corrections = terms, Shape(terms), Corrections()
        pump = terms.pump
        sensed = (*pump.essential_signals, pump.power_signal)
        self._suspects = [signal for signal in pump.measured if signal in sensed]

    def read(self, run: Run, *, faults: bool = True) -> Reading:
        rows = self.terms.rows(self.corrections.apply(run.blocks, faults=faults))
        rows[..., 0] -= self.corrections.misfit(faults=faults)
        usual = self.shape.usual_blocks(rows)
        variance = self.shape.mean_variance(np.isfinite(rows[usual, :, 0]).sum(axis=0))
        mean = mean_rows(rows[usual], run.hours[usual])
        return Reading(rows, usual, Observation(run.middle, run.wear_clock, mean, variance))

    def signatures(self, run: Run) -> dict[Signal, Array]:
        found = dict(zip(self._suspects, self._steps(run, self._suspects, LOG_GAINS), strict=True))
        if Signal.SPEED in found and not (self.terms.speed_varies or self.terms.pump.motor.vfd):
            # The true speed is fixed, so the reading is wrong by just as much as it has moved.
            moved = log(robust.median(self.corrections.apply(run.blocks).column(Signal.SPEED)) / self.terms.speed)
            found[Signal.SPEED][np.abs(LOG_GAINS - moved) > 0.2 * np.abs(LOG_GAINS)] = np.nan
        return found

    def fit_gain(self, run: Run, signal: Signal, surprise: Surprise) -> GainFit:
        """The error in this signal, beyond what is corrected already, that best explains the last run."""
        steps = self._steps(run, [signal], _FINE_GAINS)[0]
        known = np.isfinite(surprise.residuals[:, -1])
        misfits = ((surprise.residuals[:, -1] - steps) ** 2 / surprise.variances[:, -1])[:, known].sum(axis=1)
        best = np.argmin(np.nan_to_num(misfits, nan=np.inf) + np.abs(_FINE_GAINS))
        return GainFit(float(_FINE_GAINS[best]), steps[best])

    def fault_ending(self, run: Run) -> Array | None:
        """The step that the open faults' corrections would make in sound readings."""
        if not self.corrections.faults:
            return None
        with_faults, without = (self.shape.corrected(self.read(run, faults=on).seen.row) for on in (True, False))
        return np.nan_to_num(with_faults - without)

    def onset(self, runs: Sequence[Run], level: Array, step: Array) -> int:
        """The time of the block at which the channels most likely left `level` by `step`."""
        shifts = np.concatenate([self.shape.corrected(self.read(run).rows) - level for run in runs])
        weights = np.nan_to_num(step / self.shape.noise**2)
        ahead = np.nansum((shifts - step / 2) * weights, axis=1)
        return int(np.concatenate([run.blocks.time for run in runs])[np.argmin(np.cumsum(ahead) - ahead)])

    def _steps(self, run: Run, signals: Sequence[Signal], log_gains: Array) -> Array:
        """[signal, gain, channel]: what is seen less what is true, had the signal read so many times the truth."""
        blocks, count = self.corrections.apply(run.blocks), len(signals) * len(log_gains) + 1
        values = {signal: np.full(count, robust.median(column)) for signal, column in blocks.values.items()}
        for position, signal in enumerate(signals):
            values[signal][position * len(log_gains) : (position + 1) * len(log_gains)] /= np.exp(log_gains)
        levels = self.shape.corrected(self.terms.rows(Samples(np.zeros(count, np.int64), values)))
        steps = np.where(np.isnan(levels[-1]), 0.0, levels[-1] - levels[:-1])
        return steps.reshape(len(signals), len(log_gains), -1)
