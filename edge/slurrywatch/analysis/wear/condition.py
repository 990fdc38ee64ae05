"""Reads one pump's present condition off the filter's states."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.states import Channel, Habit, Quantity, States
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.model.estimate import UNKNOWN, Estimate
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array


class Normal(NamedTuple):
    """A normal distribution."""

    mean: float
    variance: float

    @property
    def estimate(self) -> Estimate:
        """Its 95 % interval."""
        return Estimate.around(self.mean, math.sqrt(max(self.variance, 0)))

    def is_above_zero(self, sds: float) -> bool:
        """Tells whether the mean lies so many standard deviations above zero."""
        return self.mean > sds * math.sqrt(max(self.variance, 0))


@dataclass(frozen=True)
class CurveCondition:
    """Head or efficiency, in natural logarithms: its level at the usual duty, its loss, and the loss a day run."""

    level: Normal
    loss: Normal
    rate: Normal


@dataclass(frozen=True)
class Condition:
    """What all histories together say of one pump."""

    head: CurveCondition
    efficiency: CurveCondition
    forecast: Forecast  # For a pump that runs all the time.
    meter_errors: dict[Signal, float]  # The logarithm of the gain by which each is thought to read wrongly.


def condition_of(pump: Pump, states: States, mean: Array, covariance: Array, meter_errors: Array) -> Condition:
    """Reads a pump's condition from the pooled states. Efficiency is head less power."""

    def direction(quantity: Quantity, *rest: object) -> Array:
        vector = np.zeros(len(states))
        vector[states[quantity, pump.id, *rest]] = 1
        return vector

    def normal(vector: Array) -> Normal:
        return Normal(float(vector @ mean), float(vector @ covariance @ vector))

    def curve(as_new: Array, loss: Array, rate: Array) -> CurveCondition:
        return CurveCondition(normal(as_new - loss), with_unseen(normal(loss)), normal(rate))

    as_new, loss = direction(Quantity.AS_NEW, Channel.HEAD), direction(Quantity.WEAR, Channel.HEAD)
    rate = direction(Quantity.RATE, Channel.HEAD) + direction(Quantity.STEP_RATE)
    head = curve(as_new, loss, rate)
    efficiency = curve(
        as_new - direction(Quantity.AS_NEW, Channel.POWER),
        loss + direction(Quantity.WEAR, Channel.POWER),
        rate + direction(Quantity.RATE, Channel.POWER),
    )
    burst_chance = max(normal(direction(Quantity.CHANCE, Habit.BURST)).mean, 0.0)
    (small, _), _ = tuning.BURSTS[0]
    rate_share, rate_floor = tuning.RATE_WALK
    forecast = Forecast(
        limit=-math.log1p(-pump.wear.head_loss_limit),
        loss=head.loss.mean,
        rate=head.rate.mean,
        loss_variance=head.loss.variance,
        covariance=float(loss @ covariance @ rate),
        rate_variance=head.rate.variance,
        step_variance=burst_chance * (1.5 * small) ** 2 + tuning.LOSS_WALK * max(head.rate.mean, 0),
        rate_noise=(rate_share * head.rate.mean) ** 2 + rate_floor**2,
    )
    errors = zip(states.meters, meter_errors.tolist(), strict=True)
    by_signal = {signal: error for meter, error in errors if (signal := meter.signals.get(pump.id))}
    return Condition(head, efficiency, forecast, by_signal)


def with_unseen(loss: Normal) -> Normal:
    """Widens a loss for what the model leaves out, such as an inexact motor model."""
    points, share = tuning.UNSEEN_SD
    return Normal(loss.mean, loss.variance + points**2 + (share * loss.mean) ** 2)


def relative_change(logarithm: Normal) -> Estimate:
    """Turns ln(now / before) into now / before − 1. Unknown when the interval would say nothing."""
    if not logarithm.variance < tuning.VAGUEST_SD**2:
        return UNKNOWN
    return Estimate(*(math.expm1(end) for end in logarithm.estimate))


def share_lost(loss: Normal) -> Estimate:
    """Turns ln(before / now) into 1 − now / before."""
    return relative_change(Normal(-loss.mean, loss.variance)).times(-1)
