"""Density, concentration and viscosity of a mixture. Densities in kg/m³, concentrations as fractions."""

import numpy as np

from slurrywatch.physics.base import WATER_DENSITY, WATER_VISCOSITY, Value, ratio, require_positive


def _require_heavier(solids_density: Value, liquid_density: Value) -> None:
    require_positive(liquid_density=liquid_density)
    if np.any(np.less_equal(solids_density, liquid_density)):
        raise ValueError("solids_density must be above liquid_density")


def density_from_weight_fraction(
    weight_fraction: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY
) -> Value:
    """van der Spek et al., eq. 8. A meter's negative reading on an empty pipe gives less than the liquid."""
    _require_heavier(solids_density, liquid_density)
    return ratio(liquid_density, 1 - weight_fraction * (1 - liquid_density / solids_density))


def density_from_volume_fraction(
    volume_fraction: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY
) -> Value:
    _require_heavier(solids_density, liquid_density)
    return liquid_density + volume_fraction * (solids_density - liquid_density)


def volume_fraction(density: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY) -> Value:
    """van der Spek et al., eq. 9."""
    _require_heavier(solids_density, liquid_density)
    return (density - liquid_density) / (solids_density - liquid_density)


def einstein_viscosity(volume_fraction: Value, liquid_viscosity: Value = WATER_VISCOSITY) -> Value:
    """Pa·s; van der Spek et al., eq. 10.

    Exact only below 5 % by volume, but good enough for turbulent pipe friction, which barely depends on it.
    """
    require_positive(liquid_viscosity=liquid_viscosity)
    return liquid_viscosity * (1 + 2.5 * volume_fraction)


def without_gas(flow: Value, density: Value, gas_fraction: Value) -> tuple[Value, Value]:
    """Flow and density of the slurry alone, from meters that see slurry and gas together."""
    return flow * (1 - gas_fraction), ratio(density, 1 - gas_fraction)
