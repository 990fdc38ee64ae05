"""The pump and its motor. `flow` is over the BEP flow, and `speed` over the design speed."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from slurrywatch_sim.spec import MOTOR_EFFICIENCY, VOLTAGE, PumpSpec

Array: TypeAlias = NDArray[np.float64]
Number = TypeVar("Number", float, Array)


def head_terms(spec: PumpSpec, impeller: Number, clearance: Number, solids: Number) -> tuple[Number, Number, Number]:
    """Gives a, b and c of: head in m = a·speed² + b·speed·flow − c·flow².

    A worn impeller lowers the whole curve; an open clearance leaks flow back, which shifts it to the left.
    """
    droop = spec.shutoff_head + spec.head_slope - 1
    scale = spec.head * (1 - impeller) * (1 - spec.solids_effect * solids)
    leak = 2.2 * clearance
    shutoff = spec.shutoff_head + spec.head_slope * leak - droop * leak * leak
    return scale * shutoff, scale * (spec.head_slope - 2 * droop * leak), scale * droop


def head(spec: PumpSpec, flow: Array, speed: Array, impeller: Array, clearance: Array, solids: Array) -> Array:
    """Gives the head in metres of slurry."""
    a, b, c = head_terms(spec, impeller, clearance, solids)
    return a * speed**2 + b * speed * flow - c * flow**2


def peak_efficiency(spec: PumpSpec, impeller: Array, clearance: Array, solids: Array) -> Array:
    """Gives the efficiency at the best efficiency point, as a share."""
    return spec.efficiency * (1 - 1.1 * impeller) * (1 - 2.0 * clearance) * (1 - spec.solids_effect * solids)


def efficiency(spec: PumpSpec, flow: Array, speed: Array, impeller: Array, clearance: Array, solids: Array) -> Array:
    """Gives hydraulic power over shaft power. Wear lowers the peak and moves it to less flow."""
    off_peak = 1 - flow / np.maximum(speed, 1e-3) / (1 - 0.3 * impeller - 0.8 * clearance)
    shape = 1 - spec.peak_sharpness * off_peak**2 - (1 - spec.peak_sharpness) * off_peak**4
    return np.asarray(peak_efficiency(spec, impeller, clearance, solids) * np.maximum(shape, 0.05))


def electrical(spec: PumpSpec, shaft_power: Array, rpm: Array) -> dict[str, Array]:
    """Gives what each kind of meter would truly see, in A or kW."""
    speed = np.maximum(rpm / spec.rated_rpm, 1e-3)
    torque = shaft_power / spec.rated_power / speed
    losses = spec.rated_power * (1 / MOTOR_EFFICIENCY - 1) * (0.42 * speed**1.4 + 0.58 * torque**2)
    motor_input = (shaft_power + losses) * (rpm > 1)
    # Leakage reactance draws a little more reactive current under load.
    reactive = spec.no_load_share + 0.06 * torque**2
    active = torque * np.sqrt(1 - (spec.no_load_share + 0.06) ** 2)
    motor_current = spec.rated_current * np.hypot(reactive, active) * (rpm > 1)
    supply_current = motor_input / 0.972 / (np.sqrt(3) * VOLTAGE * 0.955) if spec.vfd else motor_current
    return {"motor_current": motor_current, "supply_current": supply_current, "power": motor_input / 1000}
