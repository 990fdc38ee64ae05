"""Which derating models a pump's slurry calls for, and how much of each."""

from typing import NamedTuple

from slurrywatch.model.slurry import DeratingModel, Slurry
from slurrywatch.physics.base import WATER_VISCOSITY

_COMPLETE = (DeratingModel.FIXED, DeratingModel.PASTE, DeratingModel.VISCOUS)  # Each leaves nothing to add.


class Part(NamedTuple):
    """A model, and the share of its loss that counts."""

    model: DeratingModel
    share: float = 1.0


def own_models(slurry: Slurry) -> list[Part]:
    """Lists the models whose ratios multiply to the slurry's derating, `slurry.derating_model` first.

    Settling and viscosity are two losses and not two kinds of slurry, so that no size switches either off.
    """
    model = slurry.derating_model
    parts = [Part(model)]
    if model is DeratingModel.VISCOUS and slurry.derating is None and slurry.settling_share > 0:
        parts.append(Part(DeratingModel.ANSI_HI, slurry.settling_share))
    elif model not in _COMPLETE and (slurry.viscosity or slurry.liquid_viscosity > WATER_VISCOSITY):
        parts.append(Part(DeratingModel.VISCOUS))
    return parts
