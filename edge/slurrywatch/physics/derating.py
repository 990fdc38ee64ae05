"""How much head a settling slurry costs, as the ratio of slurry head to clear-water head."""

import numpy as np

from slurrywatch.physics.base import Value, as_value, require_fraction, require_positive


def ansi_hi_head_ratio(
    impeller_diameter: Value, d50: Value, solids_sg: Value, volume_fraction: Value, fines: Value = 0.0
) -> Value:
    """Gives the head ratio in Wilson, Addie, Sellgren and Clift's form, as in ANSI/HI 12.1-12.6. Lengths in m.

    Not checked against the standard's text, but against points of its chart.
    """
    require_positive(impeller_diameter=impeller_diameter, d50=d50, solids_sg_less_one=solids_sg - 1)
    require_fraction(volume_fraction=volume_fraction, fines=fines)
    size_mm = d50 * 1000
    scale = np.interp(impeller_diameter, [0.41, 0.89], [4.04, 6.5]) * (1.11 / impeller_diameter) ** 0.9
    solids = size_mm ** (0.4 * size_mm**-0.25) * ((solids_sg - 1) / 1.65) ** 0.65 * volume_fraction / 0.15
    return as_value(1 - scale * solids * (1 - fines) ** 2 / 100)


def wilson_head_ratio(d50: Value, solids_sg: Value, weight_fraction: Value, terminal_velocity: Value) -> Value:
    """Gives the head ratio by Wilson's eq. 4, which holds for efficiency too.

    The paper states no units; cm/s and mm fit its appendix. From tests with d50 0.01 to 4 mm, specific gravity 1.35 to
    4.7 and 12 to 65 % by weight.
    Its nomenclature swaps C1 and C2.
    """
    return 1 - 0.075 * wilson_concentration_term(solids_sg, weight_fraction) * wilson_drag_term(d50, terminal_velocity)


def wilson_concentration_term(solids_sg: Value, weight_fraction: Value) -> Value:
    """Gives C1 of Wilson's eq. 6."""
    require_positive(solids_sg_less_one=solids_sg - 1)
    require_fraction(weight_fraction=weight_fraction)
    return as_value(weight_fraction**0.7 * (solids_sg - 1) ** 0.45)


def wilson_drag_term(d50: Value, terminal_velocity: Value) -> Value:
    """Gives C2 of Wilson's eq. 7, from a d50 in m and a velocity in m/s."""
    require_positive(d50=d50, terminal_velocity=terminal_velocity)
    return as_value((100 * terminal_velocity) ** 0.5 * (1000 * d50) ** -0.25)


def sellgren_head_ratio(solids_sg: Value, weight_fraction: Value, drag_coefficient: Value) -> Value:
    """Gives Sellgren's head ratio: one less Wilson's eq. 1.

    That gives the head lost to within 15 %, and knows nothing of the pump's size.
    """
    require_positive(solids_sg_less_one=solids_sg - 1, drag_coefficient=drag_coefficient)
    require_fraction(weight_fraction=weight_fraction)
    return as_value(1 - 0.32 * (weight_fraction * (solids_sg - 1)) ** 0.7 * drag_coefficient**-0.25)


def engin_gur_head_ratio(impeller_diameter: Value, d50: Value, solids_sg: Value, weight_fraction: Value) -> Value:
    """Gives the head ratio by Engin and Gur, 2003, for impellers to 850 mm. Not checked against their paper."""
    require_positive(impeller_diameter=impeller_diameter, d50=d50, solids_sg_less_one=solids_sg - 1)
    require_fraction(weight_fraction=weight_fraction)
    return as_value(1 - 2.705 * weight_fraction * (solids_sg - 1) ** 0.64 * (d50 / impeller_diameter) ** 0.313)


def flygt_head_ratio(k_factor: Value, volume_fraction: Value) -> Value:
    """Gives the head ratio by step 4 of Flygt's slurry handbook.

    K, from its graph 4a, is the share of head lost at 20 % by volume.
    """
    require_fraction(k_factor=k_factor, volume_fraction=volume_fraction)
    return 1 - k_factor * volume_fraction / 0.2
