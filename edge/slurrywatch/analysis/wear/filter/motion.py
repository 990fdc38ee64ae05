"""The state equation between two runs, when nothing happens but time and wear.

wear  += rate · days run          usual rate → rate, slowly       rate, wear and process levels walk at random
drift += drift rate · days        passing effects and shape errors fade, and are renewed
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Rows
from slurrywatch.analysis.wear.filter.noise import Noise
from slurrywatch.analysis.wear.filter.states import PUMP_CHANNELS, Channel, Quantity, Recurring, States
from slurrywatch.physics.base import Array

_SLOW = 1  # Of the parts of a passing effect.


class Elapsed(NamedTuple):
    """The time from one run to the next."""

    days: float  # On the calendar, since any pump of the group last ran; infinite before the first run.
    own_days: float  # On the calendar, since this pump last ran.
    meter_days: Mapping[str, float]  # By tag, on the calendar, since any pump last used that meter.
    days_run: float  # By this pump, since it last ran.
    age_days: float  # Run by this pump since the record began.

    @property
    def averaging_days(self) -> float:
        """The days of running over which the chances of recurring changes are averaged."""
        return min(tuning.FIRST_CHANCE_DAYS + self.age_days, tuning.LONGEST_MEMORY_DAYS)


@dataclass(frozen=True)
class Motion:
    """state ← matrix · state + noise of this covariance. Each history adds the noise that depends on its own state."""

    matrix: Array
    covariance: Array

    def apply(self, means: Array, covariances: Array) -> tuple[Array, Array]:
        """Moves these histories on. Most rows of the matrix hold only a factor on the diagonal, which saves work."""
        factors = np.diag(self.matrix)
        rows = np.flatnonzero((self.matrix != np.diag(factors)).any(axis=1))
        moved = covariances * np.outer(factors, factors)
        crossed = self.matrix[rows] @ covariances @ self.matrix.T
        moved[:, rows] = crossed
        moved[:, :, rows] = crossed.mT
        moved += self.covariance
        return means @ self.matrix.T, moved


def motion(states: States, noise: Noise, pump: str, elapsed: Elapsed) -> Motion:
    """Builds the step up to a run of this pump."""
    step = Motion(np.eye(len(states)), np.zeros((len(states), len(states))))
    _wear(step, states, pump, elapsed)
    _passing(step, states, noise, elapsed.days)
    if math.isfinite(elapsed.days):
        _drift(step, states, elapsed.days)
        _process(step, states, noise, pump, elapsed)
    return step


def add_own_noise(covariance: Array, mean: Array, faulty: Array, states: States, pump: str, elapsed: Elapsed) -> None:
    """Adds to each history's covariance, in place, the noise that grows with its wear rate and its open faults."""
    wear = [states[Quantity.WEAR, pump, channel] for channel in PUMP_CHANNELS]
    rates = [states[Quantity.RATE, pump, channel] for channel in PUMP_CHANNELS]
    head_rate = states[Quantity.RATE, pump, Channel.HEAD]
    rms_rate = np.sqrt(np.maximum(mean[:, head_rate], 0) ** 2 + covariance[:, head_rate, head_rate])
    share, floor = tuning.RATE_WALK
    for pair, variance in ((rates, (share * rms_rate) ** 2 + floor**2), (wear, tuning.LOSS_WALK * rms_rate)):
        covariance[:, *_block(pair)] += elapsed.days_run * variance[:, None, None] * _wear_directions()
    if faulty.any():
        faults = states.all_of(Quantity.FAULT)
        covariance[:, faults, faults] += faulty * tuning.FAULT_WALK**2 * elapsed.days


def _block(positions: Sequence[int]) -> tuple[Rows, Rows]:
    """Indexes these rows and columns of a matrix, as `np.ix_` does several times more slowly."""
    columns = np.array(positions, np.intp)
    return columns[:, None], columns


def _wear_directions() -> Array:
    """Gives the covariance of head lost and power gained, per unit of variance in the head lost."""
    power, power_sd = tuning.POWER_PER_LOSS
    return np.array([[1, power], [power, power**2 + power_sd**2]])


def _wear(step: Motion, states: States, pump: str, elapsed: Elapsed) -> None:
    # The usual rate is the plain mean over the record so far, until that is longer than the memory.
    share = min(elapsed.days_run / min(max(elapsed.age_days, 1.0), tuning.LONGEST_MEMORY_DAYS), 1.0)
    for channel in PUMP_CHANNELS:
        rate, usual = states[Quantity.RATE, pump, channel], states[Quantity.USUAL_RATE, pump, channel]
        step.matrix[states[Quantity.WEAR, pump, channel], rate] = elapsed.days_run
        step.matrix[usual, [usual, rate]] = 1 - share, share
    averages = [states[Quantity.STEP_RATE, pump], *(states[Quantity.CHANCE, pump, kind] for kind in Recurring)]
    step.matrix[averages, averages] = math.exp(-elapsed.days_run / elapsed.averaging_days)


def _passing(step: Motion, states: States, noise: Noise, days: float) -> None:
    followed = [number for number, key in enumerate(noise.pump_channels) if (Quantity.PASSING, *key, 0) in states]
    keys = [noise.pump_channels[number] for number in followed]
    scales = np.array([noise.scales[key] for key in keys])
    covariance = noise.correlation[_block(followed)] * np.outer(scales, scales)
    for part, (variance, lasts_days) in enumerate(tuning.PASSING):
        kept = math.exp(-days / lasts_days)
        passing = [states[Quantity.PASSING, *key, part] for key in keys]
        step.matrix[passing, passing] = kept
        wander = np.diag([tuning.SLOW_WANDER_SD[channel] ** 2 for _, channel in keys]) if part == _SLOW else 0.0
        step.covariance[_block(passing)] = (1 - kept**2) * (variance * covariance + wander)
    kept = math.exp(-days / tuning.SHAPE_ERROR_DAYS)
    errors = states.all_of(Quantity.SHAPE_ERROR)
    step.matrix[errors, errors] = kept
    step.covariance[errors, errors] = 1 - kept**2


def _drift(step: Motion, states: States, days: float) -> None:
    rates = states.all_of(Quantity.DRIFT_RATE)
    step.matrix[states.all_of(Quantity.DRIFT), rates] = days
    step.covariance[_block(rates)] = tuning.DRIFT_RATE_WALK**2 * days * states.drift_pattern


def _process(step: Motion, states: States, noise: Noise, pump: str, elapsed: Elapsed) -> None:
    """Lets system pressure, flow and density walk. Flush water and a fixed speed stay as they are."""
    scales, least_sd = tuning.PROCESS_WALK
    for channel in (Channel.SYSTEM, Channel.FLOW, Channel.DENSITY):
        key = states.process_key(states.pumps[pump], channel)
        _, owner, _ = key
        days = elapsed.own_days if channel is Channel.SYSTEM else elapsed.meter_days.get(str(owner), 0.0)
        if key in states:
            step.covariance[states[key], states[key]] = max(scales * noise.scales[pump, channel], least_sd) ** 2 * days
