"""Tests that need only one sample: is a reading possible, and is the pump running?"""

import numpy as np

from slurrywatch.analysis.performance import Performance
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Mask

_SLOWEST_TIP = 4.0  # m/s; under a metre of head.
_FASTEST_TIP = 120.0
_NO_FLOW = 3e-4  # C_Q; a tenth of the BEP flow of the narrowest impellers.
_MOST_FLOW = 0.3
_MOST_HEAD = 0.25  # C_H; tip speed squared over g, which no impeller reaches.
_NO_POWER = 2e-5  # Shaft power over ρω³D⁵; far below any pump's shut-off power.
_IMPOSSIBLE_EFFICIENCY = 1.3  # Leaves room to diagnose an instrument that reads 20 % wrong.


def physical_range(pump: Pump, signal: Signal) -> tuple[float, float]:
    """Wide limits in SI units: only a broken signal or a wrong unit lies outside."""
    return _physical_ranges(pump)[signal]


def _physical_ranges(pump: Pump) -> dict[Signal, tuple[float, float]]:
    diameter = pump.impeller_diameter
    top_speed = 2 * _FASTEST_TIP / diameter
    most_flow = _MOST_FLOW * top_speed * diameter**3 / 2
    heaviest = pump.slurry.solids_density if pump.slurry else 3000.0
    return {
        Signal.FLOW: (-most_flow, most_flow),
        Signal.DISCHARGE_PRESSURE: (-1.02e5, 3e7),
        Signal.SUCTION_PRESSURE: (-1.02e5, 3e7),
        Signal.DIFFERENTIAL_PRESSURE: (-1e6, 3e7),
        Signal.SUMP_LEVEL: (-50.0, 300.0),
        Signal.DENSITY: (0.6 * pump.liquid_density, heaviest),
        Signal.SPEED: (-top_speed, top_speed),
        Signal.CURRENT: (-50.0, np.fmin(4 * pump.motor.rated_current, 2e4)),
        Signal.VOLTAGE: (0.0, 2e4),
        Signal.POWER: (-5e4, np.fmin(4 * pump.motor.rated_power, 5e7)),
        Signal.TORQUE: (-1e6, 5e6),
        Signal.CYCLONES_OPEN: (0.0, 200.0),
        Signal.GAS_FRACTION: (-0.01, 0.9),
        Signal.FLOW_QUALITY: (-100.0, 100.0),
        Signal.TEMPERATURE: (243.0, 473.0),
    }


def outside_range(pump: Pump, samples: Samples) -> dict[Signal, Mask]:
    masks, ranges = {}, _physical_ranges(pump)
    for signal in pump.measured:
        (low, high), values = ranges[signal], samples.column(signal)
        masks[signal] = (values < low) | (values > high)
    return masks


def blanked(samples: Samples, faults: dict[Signal, Mask]) -> Samples:
    """The samples with the faulty readings turned to NaN."""
    values = {
        signal: np.where(mask, np.nan, samples.column(signal))
        for signal, mask in faults.items()
        if np.count_nonzero(mask)
    }
    return Samples(samples.time, {**samples.values, **values})


def no_flow(pump: Pump, performance: Performance) -> Mask:
    least_speed = 5 * _SLOWEST_TIP / pump.impeller_diameter
    return performance.flow < _NO_FLOW * np.fmax(performance.speed, least_speed) * pump.impeller_diameter**3


def stopped(pump: Pump, performance: Performance) -> Mask:
    """Too slow, or no flow and no power: a speed signal may be a set-point that outlasts the stop."""
    diameter = pump.impeller_diameter
    slow = performance.speed * diameter / 2 < _SLOWEST_TIP
    powered = performance.shaft_power > _NO_POWER * pump.liquid_density * performance.speed**3 * diameter**5
    cannot_lift = performance.head_coefficient > _MOST_HEAD  # Turning against a shut check valve.
    return slow | (no_flow(pump, performance) & (~powered | cannot_lift))


def impossible_power(pump: Pump, performance: Performance) -> Mask:
    """The paper's fixed power factor is exempt: its efficiencies are known to pass 1."""
    least = 0.0 if pump.motor.fixed_power_factor else performance.hydraulic_power / _IMPOSSIBLE_EFFICIENCY
    judged = np.isfinite(performance.speed) & (performance.hydraulic_power > 0)  # The motor's model needs the speed.
    return ~(performance.shaft_power > least) & judged
