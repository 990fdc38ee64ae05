"""Tests whether a reading is possible, from one sample alone."""

import numpy as np

from slurrywatch.analysis.performance import Performance
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signal_spec import PumpBounds
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Mask

_FASTEST_TIP = 120.0  # m/s
_MOST_FLOW = 0.3  # C_Q
_LEAST_DENSITY = 0.6  # Of the liquid's.
_MOST_DENSITY = 3000.0  # kg/m³, where the config names no solids.
_MOST_OVERLOAD = 4  # Times the motor's rating.
_MOST_CURRENT = 2e4  # A
_MOST_POWER = 5e7  # W
_IMPOSSIBLE_EFFICIENCY = 1.3  # Leaves room to diagnose an instrument that reads 20 % wrong.


def physical_range(pump: Pump, signal: Signal) -> tuple[float, float]:
    """Gives wide limits in SI units: only a broken signal or a wrong unit lies outside."""
    return _range_within(_bounds(pump), signal)


def _range_within(bounds: PumpBounds, signal: Signal) -> tuple[float, float]:
    limits = signal.spec.limits
    return limits(bounds) if callable(limits) else limits


def _bounds(pump: Pump) -> PumpBounds:
    diameter = pump.impeller_diameter
    top_speed = 2 * _FASTEST_TIP / diameter
    return PumpBounds(
        flow=_MOST_FLOW * top_speed * diameter**3 / 2,
        speed=top_speed,
        least_density=_LEAST_DENSITY * pump.liquid_density,
        density=pump.slurry.solids_density if pump.slurry else _MOST_DENSITY,
        current=np.fmin(_MOST_OVERLOAD * pump.motor.rated_current, _MOST_CURRENT),
        power=np.fmin(_MOST_OVERLOAD * pump.motor.rated_power, _MOST_POWER),
    )


def outside_range(pump: Pump, samples: Samples) -> dict[Signal, Mask]:
    """Marks the readings of each measured signal that lie outside its physical range."""
    bounds = _bounds(pump)
    masks = {}
    for signal in pump.measured:
        low, high = _range_within(bounds, signal)
        values = samples.column(signal)
        masks[signal] = (values < low) | (values > high)
    return masks


def blanked(samples: Samples, faults: dict[Signal, Mask]) -> Samples:
    """Gives the samples with the faulty readings turned to NaN."""
    values = {
        signal: np.where(mask, np.nan, samples.column(signal))
        for signal, mask in faults.items()
        if np.count_nonzero(mask)
    }
    return Samples(samples.time, {**samples.values, **values})


def impossible_power(pump: Pump, performance: Performance) -> Mask:
    """Marks the samples whose shaft power is too small for the work done on the slurry.

    The paper's fixed power factor is exempt: its efficiencies are known to pass 1.
    """
    least = 0.0 if pump.motor.fixed_power_factor else performance.hydraulic_power / _IMPOSSIBLE_EFFICIENCY
    judged = np.isfinite(performance.speed) & (performance.hydraulic_power > 0)  # The motor's model needs the speed.
    if pump.members:  # It is unknown while any stage's is, which is no fault of the last stage's signal.
        judged &= np.isfinite(performance.shaft_power)
    return ~(performance.shaft_power > least) & judged
