"""The friction of settling slurry in level pipe, as a hydraulic gradient: metres of the liquid per metre of pipe.

Lengths in m, velocities in m/s. Both formulas hold above the deposition velocity. They were checked against worked
values, not against the original texts.
"""

import numpy as np

from slurrywatch.physics.base import GRAVITY, Value, as_value, ratio, require_fraction, require_positive

STRATIFIED_SHARE = 0.015  # Of the bore. Coarser particles slide as a bed, which Wilson's formula does not cover.
_WILSON_FINEST = 0.2e-3


def durand_excess(
    liquid_gradient: Value, velocity: Value, diameter: Value, solids_sg: Value, volume_fraction: Value, drag: Value
) -> Value:
    """Gives the gradient that the solids add to the liquid's by Durand: i_w · 82 Cv ψ^−1.5. NaN at rest."""
    require_positive(diameter=diameter, solids_sg_less_one=solids_sg - 1, drag=drag)
    require_fraction(volume_fraction=volume_fraction)
    psi = velocity**2 * np.sqrt(drag) / (GRAVITY * diameter * (solids_sg - 1))
    return ratio(liquid_gradient * 82 * volume_fraction, psi**1.5)


def wilson_excess(velocity: Value, d50: Value, solids_sg: Value, volume_fraction: Value) -> Value:
    """Gives the gradient that the solids add by K. C. Wilson: 0.22 (Sm − 1) (V50 / V)^1.7. NaN at rest.

    His V50 is for sand and gravel, and would give silt several times its friction. So below 0.2 mm we let the result
    fall with the square of the size, as the velocity of fall does.
    """
    require_positive(d50=d50, solids_sg_less_one=solids_sg - 1)
    require_fraction(volume_fraction=volume_fraction)
    v50 = 3.93 * (1000 * d50) ** 0.35 * ((solids_sg - 1) / 1.65) ** 0.45
    fine = np.minimum(d50 / _WILSON_FINEST, 1.0) ** 2
    return as_value(0.22 * volume_fraction * (solids_sg - 1) * ratio(v50, velocity) ** 1.7 * fine)
