"""The friction of the line after the pump, with what settling solids add to it."""

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.pump_derating import density_at
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import FrictionModel
from slurrywatch.physics import deposition, friction
from slurrywatch.physics.base import Value, as_value
from slurrywatch.physics.pipe import Pipe, velocity

_SLOWEST = 0.5  # Of the deposition velocity. Both formulas grow without bound as the flow stops.


def has_settling_friction(pump: Pump) -> bool:
    """Says whether solids that may settle travel along a length of pipe."""
    system, mix = pump.system, pump.slurry
    return bool(system and system.pipe and system.pipe.length and mix and not mix.paste)


def own_friction_model(pump: Pump) -> FrictionModel | None:
    """Gives the model for the line's friction; None with the user's multiplier, or where no model applies."""
    if not (pump.system and pump.slurry and has_settling_friction(pump)) or needs.for_size(pump):
        return None
    return pump.slurry.friction if pump.system.friction_multiplier is None else None


def added_by_solids(pump: Pump, model: FrictionModel, flow: Value, volume_fraction: float, viscosity: Value) -> Value:
    """Gives the head in metres of slurry that settling adds to the friction of a liquid of `viscosity` (m²/s).

    It is never negative: at best, the solids are carried as part of the liquid. NaN if the model does not apply.
    """
    mix, line = pump.slurry, pump.system.pipe if pump.system else None
    if mix is None or line is None or mix.d50 is None or not has_settling_friction(pump):
        return np.nan
    if volume_fraction == 0:
        return 0 * flow
    metre = Pipe(line.diameter, 1.0, line.roughness)
    carrier = viscosity if mix.viscosity else mix.liquid_kinematic_viscosity
    slowest = _SLOWEST * deposition.durand_velocity(line.diameter, mix.d50, mix.solids_sg, volume_fraction)
    held_flow = np.maximum(flow, slowest / velocity(1.0, line.diameter))
    held_velocity = velocity(held_flow, line.diameter)
    if model is FrictionModel.WILSON:
        excess = friction.wilson_excess(held_velocity, mix.d50, mix.solids_sg, volume_fraction)
    else:
        liquid = metre.friction_head(held_flow, carrier)
        excess = friction.durand_excess(
            liquid, held_velocity, line.diameter, mix.solids_sg, volume_fraction, mix.drag_coefficient
        )
    settling = (metre.friction_head(flow, carrier) + excess) * mix.liquid_density / density_at(mix, volume_fraction)
    return as_value(line.length * np.maximum(settling - metre.friction_head(flow, viscosity), 0.0))
