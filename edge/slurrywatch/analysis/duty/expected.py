"""What a new pump should do on a given slurry."""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.own_models import own_models
from slurrywatch.analysis.duty.pump_derating import Derating, derate
from slurrywatch.model.pump import Pump
from slurrywatch.physics.base import Value, positive


class Expected(NamedTuple):
    """A new pump's head in m and efficiency as a fraction; NaN off the maker's curve and past the model's end."""

    head: Value
    efficiency: Value
    derating: Derating


def own_derating(pump: Pump, flow: Value, speed: Value, volume_fraction: Value) -> Derating:
    """Derates by each of the pump's own models for which the config says enough."""
    total = Derating(1.0, 1.0)
    for model, share in own_models(pump.slurry) if pump.slurry else []:
        if not needs.for_derating(pump, model):
            total = total.times(derate(pump, model, flow, speed, volume_fraction), share)
    return total


def slurry_ratios(pump: Pump, flow: Value, speed: Value, volume_fraction: Value) -> tuple[Value, Value]:
    """Gives head and efficiency on slurry over those on clear water; 1 where the config does not say.

    Past a model's end they are held rather than unknown, so that wear can still be followed there.
    """
    derating = own_derating(pump, flow, speed, volume_fraction)
    return derating.head, derating.efficiency


def expected(pump: Pump, flow: Value, speed: Value, volume_fraction: Value) -> Expected:
    """Scales the maker's curve to a speed in rad/s, derates it, and reads it at a flow in m³/s."""
    derating = own_derating(pump, flow, speed, volume_fraction)
    if pump.curve is None:
        return Expected(np.nan, np.nan, derating)
    head_ratio, efficiency_ratio = derating.trusted()
    head, efficiency = pump.curve.head(flow, speed), pump.curve.efficiency(flow, speed)
    return Expected(positive(head * head_ratio), positive(efficiency * efficiency_ratio), derating)
