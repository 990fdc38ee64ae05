"""What is known about the slurry that a pump moves, in SI units."""

import math
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from slurrywatch.model.messages import Message
from slurrywatch.physics import settling
from slurrywatch.physics.base import WATER_DENSITY, WATER_VISCOSITY
from slurrywatch.physics.paste import Rheology


class DeratingModel(StrEnum):
    """A way to work out how much head and efficiency the solids cost."""

    ANSI_HI = "ansi_hi"
    WILSON = "wilson"
    SELLGREN = "sellgren"
    ENGIN_GUR = "engin_gur"
    FLYGT = "flygt"
    FIXED = "fixed"
    VISCOUS = "viscous"
    PASTE = "paste"

    @property
    def label(self) -> Message:
        """The model's name, for people."""
        return _DERATING_LABELS[self]


_DERATING_LABELS = {
    DeratingModel.ANSI_HI: Message("model_ansi_hi"),
    DeratingModel.WILSON: Message("model_wilson"),
    DeratingModel.SELLGREN: Message("model_sellgren"),
    DeratingModel.ENGIN_GUR: Message("model_engin_gur"),
    DeratingModel.FLYGT: Message("model_flygt_k"),
    DeratingModel.FIXED: Message("model_fixed"),
    DeratingModel.VISCOUS: Message("model_viscous"),
    DeratingModel.PASTE: Message("model_paste"),
}


class DepositionModel(StrEnum):
    """A way to work out the velocity below which solids lie down in a pipe."""

    DURAND = "durand"
    WILSON = "wilson"
    FLYGT = "flygt"

    @property
    def label(self) -> Message:
        """The model's name, for people."""
        return _DEPOSITION_LABELS[self]


_DEPOSITION_LABELS = {
    DepositionModel.DURAND: Message("model_durand"),
    DepositionModel.WILSON: Message("model_wilson"),
    DepositionModel.FLYGT: Message("model_flygt_table"),
}


class FrictionModel(StrEnum):
    """A way to work out the friction that settling solids add in a pipe."""

    WILSON = "wilson"
    DURAND = "durand"

    @property
    def label(self) -> Message:
        """The model's name, for people."""
        return DepositionModel(self).label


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
    """The solids and their carrier: densities in kg/m³, viscosities in Pa·s, sizes in m, shares as fractions."""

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
    friction: FrictionModel = FrictionModel.WILSON

    @property
    def solids_sg(self) -> float:
        """The solids' specific gravity relative to the liquid, as the models take it."""
        return self.solids_density / self.liquid_density

    @property
    def liquid_kinematic_viscosity(self) -> float:
        """The carrier's kinematic viscosity, in m²/s."""
        return self.liquid_viscosity / self.liquid_density

    @cached_property
    def terminal_velocity(self) -> float:
        """How fast a particle of the d50 falls in the still liquid, in m/s; NaN without a d50."""
        return float(settling.terminal_velocity(self.d50 or math.nan, self.solids_sg, self.liquid_kinematic_viscosity))

    @cached_property
    def drag_coefficient(self) -> float:
        """The drag coefficient of that particle."""
        return float(settling.drag_coefficient(self.d50 or math.nan, self.solids_sg, self.terminal_velocity))

    @cached_property
    def settles(self) -> bool | None:
        """Whether the solids settle, or None if the sizes do not say.

        Without a d50 it follows the Flygt handbook's rule: they do not if over half of them are fines.
        """
        if self.paste:
            return False
        if self.d50 is not None:
            return not settling.is_non_settling(self.d50, self.solids_sg, self.liquid_kinematic_viscosity)
        if self.d85 is not None and self.d85 < settling.SETTLING_SIZE:
            return False
        return None if self.fines is None else self.fines <= 0.5

    @cached_property
    def settling_share(self) -> float:
        """How far the solids behave as settling ones, from 0 to 1. Without a d50 it is one or the other."""
        if self.d50 is None or self.paste:
            return 1.0 if self.settles else 0.0
        return float(settling.settling_share(self.d50, self.solids_sg, self.liquid_kinematic_viscosity))

    @cached_property
    def derating_model(self) -> DeratingModel:
        """The chief model: the one that the config names, or else the one that its keys point to."""
        if self.derating:
            return self.derating
        if self.fixed_ratios:
            return DeratingModel.FIXED
        if self.paste:
            return DeratingModel.PASTE
        if self.flygt_k is not None:
            return DeratingModel.FLYGT
        if self.settles is False or (self.settles is None and self.viscosity):
            return DeratingModel.VISCOUS
        return DeratingModel.ANSI_HI

    @property
    def deposition_model(self) -> DepositionModel:
        """The model that the config names, or else Durand's, or Flygt's table with only a d85."""
        only_d85 = self.d50 is None and self.d85 is not None
        return self.deposition or (DepositionModel.FLYGT if only_d85 else DepositionModel.DURAND)
