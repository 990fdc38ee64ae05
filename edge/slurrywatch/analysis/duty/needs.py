"""The config keys, within `[pumps.ID]`, that each result still lacks. `check`, `duty` and the monitor all ask here."""

import math

from slurrywatch.analysis.duty.own_models import own_models
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DepositionModel, DeratingModel


def unless(given: object, key: str) -> list[str]:
    """Lists the key unless its value is given. None, NaN, False and empty are not given; a float of zero is."""
    if isinstance(given, float):
        return [key] if math.isnan(given) else []
    return [] if given else [key]


def for_solids(pump: Pump) -> list[str]:
    """Lists the keys lacking for the solids' concentration."""
    return unless(pump.slurry, "slurry.solids_density")


def for_size(pump: Pump, size: str = "d50") -> list[str]:
    """Lists the keys lacking for a particle size."""
    return for_solids(pump) + unless(getattr(pump.slurry, size, None), f"slurry.{size}")


def for_impeller(pump: Pump) -> list[str]:
    """Lists the keys lacking for the impeller's size."""
    return unless(pump.impeller_diameter, "impeller_diameter")


def for_curve(pump: Pump) -> list[str]:
    """Lists the keys lacking for the maker's head."""
    return unless(pump.curve, "curve")


def for_bep(pump: Pump) -> list[str]:
    """Lists the keys lacking for the maker's efficiency and BEP."""
    return unless(pump.curve and pump.curve.efficiencies, "curve.efficiency")


def for_npsh_required(pump: Pump) -> list[str]:
    """Lists the keys lacking for the NPSH that the pump requires."""
    return unless(pump.curve and pump.curve.npsh, "curve.npsh_required")


def for_motor_rating(pump: Pump) -> list[str]:
    """Lists the keys lacking for the motor's load."""
    return unless(pump.motor.rated_power, "motor.rated_power")


def for_line(pump: Pump) -> list[str]:
    """Lists the keys lacking for the velocity in the pipe."""
    return unless(pump.line, "system.pipe_diameter" if pump.system else "discharge.pipe_diameter")


def for_derating(pump: Pump, model: DeratingModel | None = None) -> list[str]:
    """Lists the keys lacking for a derating model, or for the pump's own.

    The pump's own needs only one of its parts, and a clear liquid's needs nothing.
    """
    slurry = pump.slurry
    if slurry is None:
        return for_solids(pump) if model else []
    if model is None:
        lacking = [for_derating(pump, part.model) for part in own_models(slurry)]
        return lacking[0] if all(lacking) else []
    match model:
        case DeratingModel.ANSI_HI | DeratingModel.ENGIN_GUR:
            return for_size(pump) + for_impeller(pump)
        case DeratingModel.WILSON | DeratingModel.SELLGREN:
            return for_size(pump)
        case DeratingModel.FLYGT:
            return unless(slurry.flygt_k, "slurry.flygt_k")
        case DeratingModel.FIXED:
            return unless(slurry.fixed_ratios, "slurry.head_ratio")
        case DeratingModel.VISCOUS:
            return for_bep(pump)
        case DeratingModel.PASTE:
            return unless(slurry.paste, "slurry.paste") + for_bep(pump) + for_impeller(pump)


def for_deposition(pump: Pump, model: DepositionModel | None = None) -> list[str]:
    """Lists the keys lacking for a deposition model, or for the pump's own."""
    model = model or (pump.slurry.deposition_model if pump.slurry else None)
    return for_size(pump, "d85" if model is DepositionModel.FLYGT else "d50") + for_line(pump)
