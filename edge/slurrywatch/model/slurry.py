"""What is known about the slurry that a pump moves, in SI units."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from slurrywatch.physics import settling
from slurrywatch.physics.base import WATER_DENSITY, WATER_VISCOSITY
from slurrywatch.physics.paste import Rheology


class DeratingModel(StrEnum):
    ANSI_HI = "ansi_hi"
    WILSON = "wilson"
    SELLGREN = "sellgren"
    ENGIN_GUR = "engin_gur"
    FLYGT = "flygt"
    FIXED = "fixed"
    VISCOUS = "viscous"
    PASTE = "paste"

    @property
    def label(self) -> str:
        return _DERATING_LABELS[self]


_DERATING_LABELS = {
    DeratingModel.ANSI_HI: "ANSI/HI 12.1-12.6",
    DeratingModel.WILSON: "Wilson",
    DeratingModel.SELLGREN: "Sellgren",
    DeratingModel.ENGIN_GUR: "Engin and Gur",
    DeratingModel.FLYGT: "Flygt K factor",
    DeratingModel.FIXED: "Fixed ratio",
    DeratingModel.VISCOUS: "Viscous, ANSI/HI 9.6.7",
    DeratingModel.PASTE: "Paste, Pullum",
}


class DepositionModel(StrEnum):
    DURAND = "durand"
    WILSON = "wilson"
    FLYGT = "flygt"

    @property
    def label(self) -> str:
        return "Flygt's table" if self is DepositionModel.FLYGT else self.title()


@dataclass(frozen=True)
class Paste:
    """A non-Newtonian carrier, and any coarse solids in it."""

    rheology: Rheology
    passage_width: float | None = None
    fit_error: float | None = None  # Relative RMS, where the width was fitted to test points.
    coarse_d50: float | None = None
    coarse_share: float = 0.0  # Of all the solids.


@dataclass(frozen=True)
class Slurry:
    solids_density: float
    liquid_density: float = WATER_DENSITY
    liquid_viscosity: float = WATER_VISCOSITY
    viscosity: float | None = None
    d50: float | None = None
    d85: float | None = None
    fines: float | None = None
    sample_volume_fraction: float = math.nan
    derating: DeratingModel | None = None
    flygt_k: float | None = None
    fixed_ratios: tuple[float, float] | None = None  # Head and efficiency.
    paste: Paste | None = None
    deposition: DepositionModel | None = None

    @property
    def solids_sg(self) -> float:
        """Relative to the liquid, as the models take it."""
        return self.solids_density / self.liquid_density

    @property
    def liquid_kinematic_viscosity(self) -> float:
        return self.liquid_viscosity / self.liquid_density

    @cached_property
    def terminal_velocity(self) -> float:
        return float(settling.terminal_velocity(self.d50 or math.nan, self.solids_sg, self.liquid_kinematic_viscosity))

    @cached_property
    def drag_coefficient(self) -> float:
        return float(settling.drag_coefficient(self.d50 or math.nan, self.solids_sg, self.terminal_velocity))

    @cached_property
    def settles(self) -> bool | None:
        """None if the sizes do not say. Without a d50, the Flygt handbook's rule: not with over half of fines."""
        if self.paste:
            return False
        if self.d50 is not None:
            return not settling.is_non_settling(self.d50, self.solids_sg, self.liquid_kinematic_viscosity)
        if self.d85 is not None and self.d85 < settling.SETTLING_SIZE:
            return False
        return None if self.fines is None else self.fines <= 0.5

    @cached_property
    def derating_model(self) -> DeratingModel:
        """The one named in the config, or else the one that the config's keys point to."""
        pointed_to = (
            (self.fixed_ratios, DeratingModel.FIXED),
            (self.paste, DeratingModel.PASTE),
            (self.flygt_k is not None, DeratingModel.FLYGT),
            (self.settles is False or (self.settles is None and self.viscosity), DeratingModel.VISCOUS),
        )
        return self.derating or next((model for given, model in pointed_to if given), DeratingModel.ANSI_HI)

    @property
    def deposition_model(self) -> DepositionModel:
        only_d85 = self.d50 is None and self.d85 is not None
        return self.deposition or (DepositionModel.FLYGT if only_d85 else DepositionModel.DURAND)
