"""Reads one pump's present condition off the filter's states."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.states import Channel, Quantity, Recurring, States
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.analysis.wear.losses import Normal, with_model_error
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array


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
    density_position = states.get((Quantity.DRIFT, pump.tag(Signal.DENSITY)))
    density_drift = 0.0 if density_position is None else float(mean[density_position])

    def direction(quantity: Quantity, *rest: object) -> Array:
        vector = np.zeros(len(states))
        vector[states[quantity, pump.id, *rest]] = 1
        return vector

    def normal(vector: Array) -> Normal:
        return Normal(float(vector @ mean), float(vector @ covariance @ vector))

    def curve(as_new: Array, loss: Array, rate: Array) -> CurveCondition:
        lost = with_model_error(normal(loss))
        lost = lost._replace(variance=lost.variance + (tuning.DRIFT_KIND_SD * density_drift) ** 2)
        return CurveCondition(normal(as_new - loss), lost, normal(rate))

    as_new, loss = direction(Quantity.AS_NEW, Channel.HEAD), direction(Quantity.WEAR, Channel.HEAD)
    rate = direction(Quantity.RATE, Channel.HEAD) + direction(Quantity.STEP_RATE)
    head = curve(as_new, loss, rate)
    efficiency = curve(
        as_new - direction(Quantity.AS_NEW, Channel.POWER),
        loss + direction(Quantity.WEAR, Channel.POWER),
        rate + direction(Quantity.RATE, Channel.POWER),
    )
    burst_chance = max(normal(direction(Quantity.CHANCE, Recurring.BURST)).mean, 0.0)
    burst_size = tuning.FORECAST_BURST_SIZES * tuning.SMALL_BURST.mean
    rate_share, rate_floor = tuning.RATE_WALK
    forecast = Forecast(
        limit=-math.log1p(-pump.wear.head_loss_limit),
        loss=head.loss.mean,
        rate=head.rate.mean,
        loss_variance=head.loss.variance,
        covariance=float(loss @ covariance @ rate),
        rate_variance=head.rate.variance,
        step_variance=burst_chance * burst_size**2 + tuning.LOSS_WALK * max(head.rate.mean, 0),
        rate_noise=(rate_share * head.rate.mean) ** 2 + rate_floor**2,
        rate_change_chance=tuning.RATE_CHANGE_CHANCE,
    )
    errors = zip(states.meters, meter_errors.tolist(), strict=True)
    by_signal = {signal: error for meter, error in errors if (signal := meter.signals.get(pump.id))}
    return Condition(head, efficiency, forecast, by_signal)
