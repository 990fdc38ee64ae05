"""How far a duty is from what blocks the line, overloads the motor or erodes the pump. NaN where not known."""

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DepositionModel
from slurrywatch.physics import deposition, erosion
from slurrywatch.physics.base import Value, as_value, ratio
from slurrywatch.physics.pipe import churchill_friction, velocity

LEAST_SOLIDS = 0.01  # By volume. Less than this is within a densitometer's error of clear water.


def deposition_velocity(pump: Pump, volume_fraction: Value, model: DepositionModel | None = None) -> Value:
    """Gives the deposition velocity in m/s, by the pump's own model unless one is named.

    All three models are for turbulent water, so a paste has none.
    """
    slurry, line = pump.slurry, pump.line
    if slurry is None or line is None or slurry.paste or needs.for_deposition(pump, model):
        return np.nan
    d50, solids_sg = slurry.d50 or np.nan, slurry.solids_sg
    match model or slurry.deposition_model:
        case DepositionModel.DURAND:
            limit = deposition.durand_velocity(line.diameter, d50, solids_sg, volume_fraction)
        case DepositionModel.FLYGT:
            limit = deposition.flygt_velocity(line.diameter, slurry.d85 or np.nan, solids_sg)
        case DepositionModel.WILSON:
            uncapped = deposition.wilson_velocity(line.diameter, d50, solids_sg)
            reynolds = uncapped * line.diameter / slurry.liquid_kinematic_viscosity
            friction = churchill_friction(reynolds, line.roughness / line.diameter)
            limit = deposition.wilson_velocity(line.diameter, d50, solids_sg, friction)
    return as_value(np.where(np.greater_equal(volume_fraction, LEAST_SOLIDS), limit, np.nan))


def line_velocity(pump: Pump, flow: Value) -> Value:
    """Gives the velocity in m/s in the pipe where solids may lie down."""
    return velocity(flow, pump.line.diameter) if pump.line else np.nan


def deposition_margin(pump: Pump, flow: Value, volume_fraction: Value) -> Value:
    """Gives the pipe's velocity over the deposition velocity, less one."""
    return ratio(line_velocity(pump, flow), deposition_velocity(pump, volume_fraction)) - 1


def motor_load(pump: Pump, shaft_power: Value) -> Value:
    """Gives the motor's output over its rated power, from the pump's shaft power in W. A train has no one motor."""
    if pump.members:
        return shaft_power * np.nan
    return shaft_power / (pump.motor.transmission_efficiency * pump.motor.rated_power)


def erosion_rate(pump: Pump, speed: Value, volume_fraction: Value) -> Value:
    """Gives the relative rate of erosion.

    It goes by tip speed, which every pump has, so that the doses of two pumps can be compared.
    """
    if pump.slurry is None:
        return np.nan
    tip_speed = erosion.tip_speed(speed, pump.impeller_diameter)
    return erosion.erosion_rate(tip_speed, volume_fraction, pump.impeller.erosion_exponent)
