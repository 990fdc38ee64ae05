"""Density, concentration and viscosity of a mixture. Densities in kg/m³, concentrations as fractions."""

import numpy as np

from slurrywatch.physics.base import (
    WATER_DENSITY,
    WATER_VISCOSITY,
    Value,
    as_value,
    ratio,
    require_fraction,
    require_not_negative,
    require_positive,
)

PACKING_LIMIT = 0.5  # Wilson: about the most, by volume, that a centrifugal pump delivers.


def _require_heavier(solids_density: Value, liquid_density: Value) -> None:
    require_positive(liquid_density=liquid_density)
    if np.any(np.less_equal(solids_density, liquid_density)):
        raise ValueError("solids_density must be above liquid_density")


def density_from_weight_fraction(
    weight_fraction: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY
) -> Value:
    """Gives the mixture's density by van der Spek et al.'s eq. 8.

    A meter's negative reading on an empty pipe gives less than the liquid's.
    """
    _require_heavier(solids_density, liquid_density)
    return ratio(liquid_density, 1 - weight_fraction * (1 - liquid_density / solids_density))


def density_from_volume_fraction(
    volume_fraction: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY
) -> Value:
    """Gives the mixture's density: the inverse of `volume_fraction`."""
    _require_heavier(solids_density, liquid_density)
    return liquid_density + volume_fraction * (solids_density - liquid_density)


def volume_fraction(density: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY) -> Value:
    """Gives the solids' share of the volume, by van der Spek et al.'s eq. 9."""
    _require_heavier(solids_density, liquid_density)
    return (density - liquid_density) / (solids_density - liquid_density)


def weight_fraction(volume_fraction: Value, solids_density: Value, liquid_density: Value = WATER_DENSITY) -> Value:
    """Gives the solids' share of the weight."""
    density = density_from_volume_fraction(volume_fraction, solids_density, liquid_density)
    return ratio(volume_fraction * solids_density, density)


def flow_for_solids(solids_rate: Value, volume_fraction: Value, solids_density: Value) -> Value:
    """Gives the m³/s of slurry that carries dry solids in kg/s, by Wilson's eq. 10. NaN for a clear liquid."""
    require_not_negative(solids_rate=solids_rate)
    require_fraction(volume_fraction=volume_fraction)
    require_positive(solids_density=solids_density)
    return ratio(solids_rate, volume_fraction * solids_density)


def thomas_viscosity(volume_fraction: Value, liquid_viscosity: Value = WATER_VISCOSITY) -> Value:
    """Estimates the viscosity in Pa·s by Thomas, 1965, for spheres.

    It is only an estimate: Wilson's fine coal was twelve times as viscous.
    """
    require_fraction(volume_fraction=volume_fraction)
    require_positive(liquid_viscosity=liquid_viscosity)
    crowding = 10.05 * volume_fraction**2 + 0.00273 * np.exp(16.6 * volume_fraction)
    return as_value(liquid_viscosity * (1 + 2.5 * volume_fraction + crowding))


def einstein_viscosity(volume_fraction: Value, liquid_viscosity: Value = WATER_VISCOSITY) -> Value:
    """Estimates the viscosity in Pa·s by van der Spek et al.'s eq. 10.

    It is exact only below 5 % by volume, but good enough for turbulent pipe friction, which barely depends on it.
    """
    require_positive(liquid_viscosity=liquid_viscosity)
    return liquid_viscosity * (1 + 2.5 * volume_fraction)


def without_gas(flow: Value, density: Value, gas_fraction: Value) -> tuple[Value, Value]:
    """Gives the flow and density of the slurry alone, from meters that see slurry and gas together."""
    return flow * (1 - gas_fraction), ratio(density, 1 - gas_fraction)
