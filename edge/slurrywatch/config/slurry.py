"""The `[pumps.ID.slurry]` table."""

from typing import Annotated, Self

from pydantic import model_validator

from slurrywatch.condition.pump import Slurry
from slurrywatch.config.fields import ProblemsError, Section, quantity, written

_Viscosity = Annotated[float, quantity("viscosity", "0.1 mPa s", "1000 Pa s")]


class SlurryConfig(Section):
    solids_density: Annotated[float, quantity("density", "800 kg/m3", "20000 kg/m3")]
    """Of the dry solids."""
    liquid_density: Annotated[float, quantity("density", "500 kg/m3", "2500 kg/m3")] = written("1000 kg/m3")
    """Of the carrier."""
    liquid_viscosity: _Viscosity = written("1 mPa s")
    """Of the carrier."""
    viscosity: _Viscosity | None = None
    """Of the slurry, if it has been measured."""
    d50: Annotated[float, quantity("length", "0.1 um", "200 mm")] | None = None
    """Half of the solids by weight are finer than this."""

    @model_validator(mode="after")
    def _solids_sink(self) -> Self:
        if self.solids_density <= self.liquid_density:
            raise ProblemsError([("solids_density", "must be above the liquid's density; quartz is 2650 kg/m3")])
        return self

    def build(self) -> Slurry:
        return Slurry(self.solids_density, self.liquid_density, self.liquid_viscosity, self.viscosity, self.d50)
