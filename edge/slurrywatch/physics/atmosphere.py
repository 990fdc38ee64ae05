"""Air pressure at a site."""

import numpy as np

from slurrywatch.physics.base import Value


def air_pressure(altitude: Value) -> Value:
    """Gives the air pressure in Pa at an altitude in m, by the International Standard Atmosphere; valid to 11 km."""
    if np.greater(altitude, 11000).any():
        raise ValueError("altitude must be at most 11 km")
    return 101325 * (1 - 2.25577e-5 * altitude) ** 5.25588
