"""The viscous correction of ANSI/HI 9.6.7. Its test data end at a BEP flow of 260 m³/h.

Its formulas replace the older chart, so Wilson's appendix A comes out at 0.977 and 0.854, not his 0.96 and 0.80.
"""

import numpy as np

from slurrywatch.physics.base import RPM, Value, as_value, require_fraction, require_not_negative, require_positive

LARGEST_PARAMETER = 40.0
LARGEST_TRUSTED_VISCOSITY = 0.1  # Pa·s. On public bench data its head was 20 to 40 % high at ten times this.
LARGEST_TESTED_FLOW = 260 / 3600


def viscous_parameter(viscosity: Value, bep_flow: Value, bep_head: Value, speed: Value) -> Value:
    """Gives the parameter B, from the kinematic viscosity and the BEP on water at that speed, all in SI units."""
    require_positive(viscosity=viscosity, bep_flow=bep_flow, bep_head=bep_head, speed=speed)
    top = 16.5 * (viscosity * 1e6) ** 0.5 * bep_head**0.0625
    return as_value(top / ((bep_flow * 3600) ** 0.375 * (speed / RPM) ** 0.25))


def _within_method(parameter: Value) -> Value:
    """Holds B at 1, below which there is no correction, and gives NaN past the method's end."""
    require_positive(parameter=parameter)
    return as_value(np.where(np.greater(parameter, LARGEST_PARAMETER), np.nan, np.maximum(parameter, 1.0)))


def flow_factor(parameter: Value) -> Value:
    """Gives C_Q, the flow on the viscous liquid over that on water, from the parameter B."""
    return as_value(np.exp(-0.165 * np.log(2.71) * np.log10(_within_method(parameter)) ** 3.15))


def head_factor(flow_factor: Value, share_of_bep: Value) -> Value:
    """Gives C_H, the head on the viscous liquid over that on water.

    `share_of_bep` is the flow on water over the BEP flow. The head belongs to that flow times `flow_factor`.
    """
    require_fraction(flow_factor=flow_factor)
    require_not_negative(share_of_bep=share_of_bep)
    return as_value(1 - (1 - flow_factor) * share_of_bep**0.75)


def efficiency_factor(parameter: Value) -> Value:
    """Gives C_η, the efficiency on the viscous liquid over that on water, from the parameter B."""
    held = _within_method(parameter)
    return as_value(held ** (-0.0547 * held**0.69))
