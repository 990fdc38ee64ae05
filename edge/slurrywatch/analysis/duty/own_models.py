"""Which derating models a pump's slurry calls for, and how much of each."""

import math
from typing import NamedTuple

from slurrywatch.model.slurry import DeratingModel, Slurry
from slurrywatch.physics.base import WATER_VISCOSITY

_COMPLETE = (DeratingModel.FIXED, DeratingModel.PASTE, DeratingModel.VISCOUS)  # Each leaves nothing to add.
_THICK_LIQUID = 10.0  # Times water's viscosity.


class Part(NamedTuple):
    """A model, and the share of its loss that counts."""

    model: DeratingModel
    share: float = 1.0


def own_models(slurry: Slurry) -> list[Part]:
    """Lists the models whose ratios multiply to the slurry's derating, `slurry.derating_model` first.

    Settling and viscosity are two losses and not two kinds of slurry, so that no size switches either off.
    """
    model = slurry.derating_model
    if model is DeratingModel.VISCOUS and slurry.derating is None:
        settling = slurry.settling_share
        viscous = Part(model, max(1 - settling, _known_thickness(slurry)))
        parts = [viscous, Part(DeratingModel.ANSI_HI, settling)]
    elif model in _COMPLETE:
        parts = [Part(model)]
    else:
        parts = [Part(model), Part(DeratingModel.VISCOUS, _known_thickness(slurry))]
    return [part for part in parts if part.share > 0]


def _known_thickness(slurry: Slurry) -> float:
    """Gives the share of the viscous loss that counts at any size. The settling models hold that of solids in water."""
    if slurry.viscosity:
        return 1.0
    return min(max(math.log(slurry.liquid_viscosity / WATER_VISCOSITY, _THICK_LIQUID), 0.0), 1.0)
