"""The suction head that is available above boiling, as in Flygt's slurry handbook.

The handbook's example takes 0.4 m for the vapour pressure at 40 °C, which should be 0.76 m.
"""

import numpy as np

from slurrywatch.physics.atmosphere import air_pressure
from slurrywatch.physics.base import GRAVITY, Value, as_value, ratio, require_positive

_CRITICAL_TEMPERATURE = 647.096  # K
_CRITICAL_PRESSURE = 22.064e6  # Pa


def vapour_pressure(temperature: Value) -> Value:
    """Gives water's vapour pressure in Pa at a temperature in K, by Wagner and Pruss.

    It is valid from freezing to the critical point.
    """
    require_positive(temperature=temperature, distance_to_critical_point=_CRITICAL_TEMPERATURE - temperature)
    below = 1 - temperature / _CRITICAL_TEMPERATURE
    # Their series has the powers 1, 1.5, 3, 3.5, 4 and 7.5 of `below`, built here from one root for speed.
    half = np.sqrt(below)
    tail = -11.7866497 + 22.6807411 * half - 15.9618719 * below + 1.80122502 * below**4 * half
    exponent = below * (-7.85951783 + 1.84408259 * half + below**2 * tail) / (1 - below)
    return as_value(_CRITICAL_PRESSURE * np.exp(exponent))


def npsh_available(suction_head: Value, density: Value, temperature: Value, altitude: Value) -> Value:
    """Gives the NPSH available, in metres of slurry.

    `suction_head` is the total gauge head at the inlet: the sump's level less friction.
    """
    return suction_head + ratio(air_pressure(altitude) - vapour_pressure(temperature), density * GRAVITY)
