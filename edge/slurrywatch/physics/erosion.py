"""Velocities in an impeller, and the erosion that goes with them, from the impeller velocity study.

Speed is in rad/s, lengths in m, velocities in m/s. There is no swirl at the inlet.
"""

from typing import NamedTuple

import numpy as np

from slurrywatch.physics.base import GRAVITY, Value, as_value, ratio, require_fraction, require_positive
from slurrywatch.physics.pipe import velocity

# Erosion is only ever relative. These two set the scale, and are typical of a mill's pumps.
REFERENCE_VELOCITY = 25.0
REFERENCE_VOLUME_FRACTION = 0.2


class TipSpeedGuides(NamedTuple):
    """The usual highest tip speeds in m/s: for three duties, and for a rubber lining."""

    dirty_water: float
    medium_slurry: float
    heavy_slurry: float
    rubber: float


TIP_SPEED_GUIDES = TipSpeedGuides(dirty_water=40.0, medium_slurry=35.0, heavy_slurry=30.0, rubber=26.0)


class ExitVelocities(NamedTuple):
    """The slurry's velocity as it leaves the impeller, against the casing and against the vanes."""

    absolute: Value  # Wears the casing.
    relative: Value  # Wears the vanes.


def tip_speed(speed: Value, diameter: Value) -> Value:
    """Gives the velocity of a point that turns on that diameter."""
    require_positive(diameter=diameter)
    return speed * diameter / 2


def inlet_velocity(flow: Value, speed: Value, eye_diameter: Value) -> Value:
    """Gives the slurry's velocity relative to the vane's leading edge."""
    return as_value(np.hypot(velocity(flow, eye_diameter), tip_speed(speed, eye_diameter)))


def exit_radial_velocity(flow: Value, diameter: Value, outlet_width: Value) -> Value:
    """Gives the outward velocity at the rim, Cm2. The vanes' thickness is ignored."""
    require_positive(diameter=diameter, outlet_width=outlet_width)
    return flow / (np.pi * diameter * outlet_width)


def exit_velocities(tip_speed: Value, head: Value, radial_velocity: Value) -> ExitVelocities:
    """Solves the study's velocity triangle at the rim.

    Its sides are U2 √(χ² + φ²) and U2 √((1 − χ)² + φ²), with χ = gH/U2² and φ = Cm2/U2.
    """
    swirl = ratio(GRAVITY * head, tip_speed)
    return ExitVelocities(
        as_value(np.hypot(swirl, radial_velocity)), as_value(np.hypot(tip_speed - swirl, radial_velocity))
    )


def erosion_rate(velocity: Value, volume_fraction: Value, exponent: Value = 2.0) -> Value:
    """Gives a relative rate of erosion, which is 1 at the reference velocity and concentration.

    The square is the study's; proportion to solids is ours.
    """
    require_positive(exponent=exponent)
    require_fraction(volume_fraction=volume_fraction)
    return as_value((np.abs(velocity) / REFERENCE_VELOCITY) ** exponent * volume_fraction / REFERENCE_VOLUME_FRACTION)
