"""The `[pumps.ID.slurry]` table."""

import math
from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from slurrywatch.config.fields import ProblemsError, Section, Share, quantity, raise_problems, written
from slurrywatch.config.pumps.paste_table import ParticleSize, PasteConfig
from slurrywatch.config.pumps.sieve_table import SieveConfig
from slurrywatch.model.slurry import DepositionModel, DeratingModel, FrictionModel, Slurry
from slurrywatch.physics.mixture import Mixture, solve_mixture
from slurrywatch.physics.sieve import FINES_SIZE

_Viscosity = Annotated[float, quantity("viscosity", "0.1 mPa s", "1000 Pa s")]
_Concentration = Annotated[float, quantity("share", "0 %", "95 %")]
_Ratio = Annotated[float, Field(ge=0.3, le=1)]

_MIXTURE_KEYS = ("solids_density", "liquid_density", "density", "solids_by_weight", "solids_by_volume")
_AGREEMENT = 0.02  # Between a value that was given and the one that three others imply.


class SlurryConfig(Section):
    """The solids, their carrier, and the models to use for them."""

    solids_density: Annotated[float, quantity("density", "800 kg/m3", "20000 kg/m3")] | None = None
    """Of the dry solids. Needed unless two of `density`, `solids_by_weight` and `solids_by_volume` are given."""
    liquid_density: Annotated[float, quantity("density", "500 kg/m3", "2500 kg/m3")] = written("1000 kg/m3")
    """Of the carrier. If left out, it follows from any three of the other densities and concentrations."""
    density: Annotated[float, quantity("density", "500 kg/m3", "10000 kg/m3")] | None = None
    """Of a sample of the slurry: the one whose viscosity or rheology is given, and the default for `duty`."""
    solids_by_weight: _Concentration | None = None
    """Of that sample."""
    solids_by_volume: _Concentration | None = None
    """Of that sample."""
    liquid_viscosity: _Viscosity = written("1 mPa s")
    """Of the carrier."""
    viscosity: _Viscosity | None = None
    """Of the slurry, if it has been measured. It counts at any particle size."""
    d50: ParticleSize | None = None
    """Half of the solids by weight are finer than this. A `sieve` table gives this and the next two."""
    d85: ParticleSize | None = None
    """85 % of the solids are finer than this."""
    fines: Share | None = None
    """The share of the solids finer than 75 µm. Without it, derating assumes none."""
    derating: DeratingModel | None = None
    """How solids lower head and efficiency. If left out, the other keys decide: see slurry-models.md."""
    flygt_k: Annotated[float, Field(ge=0, le=0.5)] | None = None
    """K from graph 4a of Flygt's slurry handbook."""
    head_ratio: _Ratio | None = None
    """A fixed head on slurry over head on water, such as 0.92."""
    efficiency_ratio: _Ratio | None = None
    """The same for efficiency; `head_ratio` if left out."""
    deposition: DepositionModel | None = None
    """How the deposition velocity is found: Durand if left out, or Flygt's table with only a `d85`."""
    friction: FrictionModel = FrictionModel.WILSON
    """How `duty` finds the friction of settling solids, unless there is a `system.friction_multiplier`."""
    sieve: SieveConfig | None = None
    paste: PasteConfig | None = None

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        raise_problems(self._problems(self.build()))
        return self

    def _problems(self, slurry: Slurry) -> Iterator[tuple[str, str]]:
        if slurry.d50 and slurry.d85 and slurry.d85 < slurry.d50:
            yield "d85", "must be at least d50; are the two swapped?"
        if slurry.d50 and (slurry.fines or 0) > 0.55 and slurry.d50 > 1.1 * FINES_SIZE:
            yield "fines", "over half of the solids cannot be finer than 75 um while d50 is coarser than that"
        if self.efficiency_ratio and not self.head_ratio:
            yield "head_ratio", "is needed with efficiency_ratio"
        if self.paste and self.viscosity:
            yield "viscosity", "cannot be given with a paste table, whose rheology takes its place"
        if self.paste and self.paste.test and math.isnan(slurry.sample_volume_fraction):
            yield "density", "is needed with paste.test: give the tested paste's density or concentration"

    def build(self) -> Slurry:
        """Gives the slurry, with the densities and sizes that follow from the other keys filled in."""
        mixture = self._mixture()
        sieved = self._sieved()
        return Slurry(
            solids_density=float(mixture.solids_density),
            liquid_density=float(mixture.liquid_density),
            liquid_viscosity=self.liquid_viscosity,
            viscosity=self.viscosity,
            d50=self.d50 or sieved.get("d50"),
            d85=self.d85 or sieved.get("d85"),
            fines=sieved.get("fines") if self.fines is None else self.fines,
            sample_volume_fraction=float(mixture.volume_fraction),
            derating=self.derating,
            flygt_k=self.flygt_k,
            fixed_ratios=(self.head_ratio, self.efficiency_ratio or self.head_ratio) if self.head_ratio else None,
            paste=self.paste.build() if self.paste else None,
            deposition=self.deposition,
            friction=self.friction,
        )

    def _sieved(self) -> dict[str, float]:
        """Reads the d50, d85 and fines off the sieve analysis, where they lie within its sieves."""
        if self.sieve is None:
            return {}
        curve = self.sieve.build()
        read = {
            "d50": curve.size_passing(0.5),
            "d85": curve.size_passing(0.85),
            "fines": curve.share_passing(FINES_SIZE),
        }
        return {key: float(value) for key, value in read.items() if not math.isnan(value)}

    def _mixture(self) -> Mixture:
        given = {key: getattr(self, key) for key in _MIXTURE_KEYS if key in self.model_fields_set}
        if len(given) < 3:
            given["liquid_density"] = self.liquid_density
        if given.get("solids_density", math.inf) <= given.get("liquid_density", 0):
            raise ProblemsError([("solids_density", "must be above the liquid's density; quartz is 2650 kg/m3")])
        if len(given) >= 3:
            return _solved(given)
        if self.solids_density is None:
            advice = "is missing; add it, or two of density, solids_by_weight and solids_by_volume"
            raise ProblemsError([("solids_density", advice)])
        return Mixture(self.solids_density, self.liquid_density, math.nan, math.nan, math.nan)


def _solved(given: dict[str, float]) -> Mixture:
    """Works out the mixture from the first three values, and checks that any more agree."""
    keys = list(given)[:3]
    names = dict(zip(_MIXTURE_KEYS, Mixture._fields, strict=True))
    impossible = ProblemsError([("", f"no slurry has these values of {', '.join(keys)}; check each number and unit")])
    try:
        mixture = solve_mixture(**{names[key]: given[key] for key in keys})
    except ValueError:
        raise impossible from None
    if not (500 <= mixture.liquid_density <= 2500 and mixture.solids_density <= 20000):
        raise impossible
    for key, value in given.items():
        implied = getattr(mixture, names[key])
        if not math.isclose(value, implied, rel_tol=_AGREEMENT, abs_tol=0.005):
            shown = f"{implied:.0f} kg/m3" if key.endswith("density") else f"{100 * implied:.1f} %"
            raise ProblemsError([(key, f"disagrees with {', '.join(keys)}, which give {shown}")])
    return mixture
