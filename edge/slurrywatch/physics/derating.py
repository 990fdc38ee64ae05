"""How much head a settling slurry costs, as the ratio of slurry head to clear-water head."""

import numpy as np

from slurrywatch.physics.base import Value, as_value, require_fraction, require_positive


def ansi_hi_head_ratio(
    impeller_diameter: Value, d50: Value, solids_sg: Value, volume_fraction: Value, fines: Value = 0.0
) -> Value:
    """Wilson, Addie, Sellgren and Clift's form, as in ANSI/HI 12.1-12.6. Lengths in m.

    Not checked against the standard's text, but against points of its chart.
    """
    require_positive(impeller_diameter=impeller_diameter, d50=d50, solids_sg_less_one=solids_sg - 1)
    require_fraction(volume_fraction=volume_fraction, fines=fines)
    size_mm = d50 * 1000
    scale = np.interp(impeller_diameter, [0.41, 0.89], [4.04, 6.5]) * (1.11 / impeller_diameter) ** 0.9
    solids = size_mm ** (0.4 * size_mm**-0.25) * ((solids_sg - 1) / 1.65) ** 0.65 * volume_fraction / 0.15
    return as_value(1 - scale * solids * (1 - fines) ** 2 / 100)
