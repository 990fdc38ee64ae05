"""Any three of a slurry's five densities and concentrations give the other two (Flygt's slurry handbook).

The handbook's closing list of these formulas drops brackets.
"""

from typing import NamedTuple

import numpy as np

from slurrywatch.physics import slurry
from slurrywatch.physics.base import Value, ratio, require_fraction, require_positive


class Mixture(NamedTuple):
    """A slurry's densities in kg/m³, and its concentrations as fractions."""

    solids_density: Value
    liquid_density: Value
    density: Value
    weight_fraction: Value
    volume_fraction: Value


def solve_mixture(**known: Value) -> Mixture:
    """Works out a mixture from exactly three of its fields.

    A field is NaN where they do not settle it, as with no solids at all. Impossible values raise ValueError.
    """
    if len(known) != 3 or not known.keys() <= set(Mixture._fields):
        raise ValueError(f"give exactly three of {', '.join(Mixture._fields)}")
    require_positive(**{name: value for name, value in known.items() if name.endswith("density")})
    require_fraction(**{name: value for name, value in known.items() if name.endswith("fraction")})
    by_volume = _volume_fraction(known)
    density = _density(known, by_volume)
    solids = _solids_density(known, by_volume, density)
    liquid = known.get("liquid_density", ratio(density - by_volume * solids, 1 - by_volume))
    impossible = np.less_equal(liquid, 0) | np.less_equal(solids, liquid)
    if (impossible | np.less(by_volume, -1e-12) | np.greater(by_volume, 1 + 1e-12)).any():
        raise ValueError("no mixture of a liquid and heavier solids has these three values")
    return Mixture(solids, liquid, density, by_volume * solids / density, by_volume)


def _volume_fraction(known: dict[str, Value]) -> Value:
    match known:
        case {"volume_fraction": by_volume}:
            return by_volume
        case {"solids_density": solids, "density": density, "weight_fraction": by_weight}:
            return by_weight * density / solids
        case {"liquid_density": liquid, "density": density, "weight_fraction": by_weight}:
            return 1 - (1 - by_weight) * density / liquid
    solids, liquid = known["solids_density"], known["liquid_density"]
    if "density" in known:
        return slurry.volume_fraction(known["density"], solids, liquid)
    by_weight = known["weight_fraction"]
    return by_weight * slurry.density_from_weight_fraction(by_weight, solids, liquid) / solids


def _density(known: dict[str, Value], by_volume: Value) -> Value:
    match known:
        case {"density": density}:
            return density
        case {"solids_density": solids, "liquid_density": liquid}:
            return slurry.density_from_volume_fraction(by_volume, solids, liquid)
        case {"solids_density": solids}:
            return ratio(by_volume * solids, known["weight_fraction"])
    return ratio(known["liquid_density"] * (1 - by_volume), 1 - known["weight_fraction"])


def _solids_density(known: dict[str, Value], by_volume: Value, density: Value) -> Value:
    match known:
        case {"solids_density": solids}:
            return solids
        case {"weight_fraction": by_weight}:
            if np.less(by_volume, 0).any():
                raise ValueError("the density is too high for that weight_fraction, whatever the solids")
            return ratio(by_weight * density, by_volume)
    return ratio(density - (1 - by_volume) * known["liquid_density"], by_volume)
