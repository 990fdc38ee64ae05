"""One sphere falling in a still liquid, as in Wilson: particle shape and hindered settling are ignored.

Sizes in m. `solids_sg` is relative to the liquid, and `viscosity` is the liquid's kinematic one.
"""

import numpy as np

from slurrywatch.physics.base import GRAVITY, WATER_DENSITY, WATER_VISCOSITY, Mask, Value, as_value, require_positive

SETTLING_SIZE = 100e-6
_FINEST_SETTLING = 0.4  # Of the size at which solids count as settling: 40 µm for sand.
_WATER = WATER_VISCOSITY / WATER_DENSITY


def sphere_drag(reynolds: Value) -> Value:
    """Gives a sphere's drag coefficient by Cheng's 2009 fit to the standard curve (Wilson's figure 3).

    It is valid to a Reynolds number of 200,000.
    """
    require_positive(reynolds=reynolds)
    return as_value(24 / reynolds * (1 + 0.27 * reynolds) ** 0.43 + 0.47 * (1 - np.exp(-0.04 * reynolds**0.38)))


def terminal_velocity(size: Value, solids_sg: Value, viscosity: Value = _WATER) -> Value:
    """Gives the velocity of fall in m/s, by Wilson's eq. 3 with the root over the whole fraction."""
    require_positive(size=size, solids_sg_less_one=solids_sg - 1, viscosity=viscosity)
    weight = 4 / 3 * GRAVITY * size * (solids_sg - 1)
    velocity = weight * size / (24 * viscosity)  # Stokes's law.
    for _ in range(30):  # Each round at least halves the error.
        velocity = (weight / sphere_drag(velocity * size / viscosity)) ** 0.5
    return velocity


def drag_coefficient(size: Value, solids_sg: Value, terminal_velocity: Value) -> Value:
    """Gives the drag coefficient of a particle that falls at that velocity, by Wilson's eq. 2."""
    require_positive(size=size, solids_sg_less_one=solids_sg - 1, terminal_velocity=terminal_velocity)
    return 4 / 3 * GRAVITY * size * (solids_sg - 1) / terminal_velocity**2


def is_non_settling(d50: Value, solids_sg: Value, viscosity: Value = _WATER) -> np.bool_ | Mask:
    """Tests Wilson's two conditions: finer than 100 µm, and a particle Reynolds number under 1. False if unknown."""
    reynolds = terminal_velocity(d50, solids_sg, viscosity) * d50 / viscosity
    return np.less(d50, SETTLING_SIZE * (1 - 1e-9)) & np.less(reynolds, 1)


def settling_share(d50: Value, solids_sg: Value, viscosity: Value = _WATER) -> Value:
    """Gives how far solids behave as settling ones: 1 from Wilson's limit up, falling to 0 at 40 % of that size.

    The straight line over the logarithm of size is ours; it stands in for a sharp limit that real slurry lacks.
    """
    reynolds = terminal_velocity(d50, solids_sg, viscosity) * d50 / viscosity
    of_limit = np.maximum(d50 / SETTLING_SIZE, np.cbrt(reynolds))  # By Stokes's law, Reynolds goes with size cubed.
    return as_value(np.clip(1 - np.log(of_limit) / np.log(_FINEST_SETTLING), 0.0, 1.0))
