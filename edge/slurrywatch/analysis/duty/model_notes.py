"""Says in plain words where a model is used outside what its source tested. A note's key keeps it from repeating."""

from collections.abc import Iterator
from typing import TypeAlias

from slurrywatch.analysis.duty import needs
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DepositionModel, DeratingModel, Paste, Slurry
from slurrywatch.physics import deposition, paste, viscous
from slurrywatch.physics.slurry import PACKING_LIMIT

Notes: TypeAlias = Iterator[tuple[str, str]]

_D50, _SG, _SOLIDS = ("a d50", "mm"), ("a specific gravity", ""), ("solids", "% by volume")
_IMPELLER, _FLOW = ("an impeller", "mm"), ("a flow", "m3/h")
_WILSON_TESTS = {_D50: (0.01, 4), _SG: (1.35, 4.7), _SOLIDS: (4, 47), _FLOW: (11, 3634)}
_TESTED: dict[DeratingModel, dict[tuple[str, str], tuple[float, float]]] = {
    DeratingModel.ANSI_HI: {_D50: (0.1, 5), _IMPELLER: (0, 1520)},
    DeratingModel.WILSON: _WILSON_TESTS,
    DeratingModel.SELLGREN: _WILSON_TESTS,
    DeratingModel.ENGIN_GUR: {_IMPELLER: (0, 850)},
    DeratingModel.FLYGT: {_SOLIDS: (15, 100)},
}
_SAME_SLURRY = 0.03  # By volume. Viscosity climbs steeply with concentration.
_POOR_FIT = 0.05


def packing_notes(volume_fraction: float) -> Notes:
    if volume_fraction > PACKING_LIMIT:
        yield "packing", (
            f"{100 * volume_fraction:.0f} % solids by volume is past the packing limit of about 50 %, "
            "where a centrifugal pump may stop delivering."
        )  # fmt: skip


def beyond_note(model: DeratingModel) -> tuple[str, str]:
    by_viscosity = model in (DeratingModel.VISCOUS, DeratingModel.PASTE)
    cause = "B passes 40 or the flow is past the derated curve" if by_viscosity else "it would take most of the head"
    return "beyond", f"{model.label} derating gives no answer where {cause}."


def derating_notes(pump: Pump, model: DeratingModel, flow: float, volume_fraction: float) -> Notes:
    slurry = pump.slurry
    if slurry is None or needs.for_derating(pump, model):
        return
    yield from _fitness_notes(slurry, model, volume_fraction)
    here = {
        _D50: 1000 * (slurry.d50 or 0),
        _SG: slurry.solids_sg,
        _SOLIDS: 100 * volume_fraction,
        _IMPELLER: 1000 * pump.impeller_diameter,
        _FLOW: 3600 * flow,
    }
    for quantity, limits in _TESTED.get(model, {}).items() if volume_fraction > 0 else ():
        yield from _outside(f"{model.label} derating", quantity, here[quantity], limits)
    if model in (DeratingModel.VISCOUS, DeratingModel.PASTE):
        yield from _viscous_notes(pump, slurry, model, volume_fraction)
    if model is DeratingModel.PASTE and slurry.paste:
        yield from _paste_notes(pump, slurry.paste, volume_fraction)


def _fitness_notes(slurry: Slurry, model: DeratingModel, volume_fraction: float) -> Notes:
    if model is DeratingModel.VISCOUS and slurry.paste:
        yield "kind", "The viscous correction alone is for Newtonian slurry, not paste."
    elif model is DeratingModel.VISCOUS and slurry.settles:
        yield "kind", "The viscous correction is for non-settling slurry, and this one settles."
    elif model in _TESTED and slurry.settles is False:
        yield "kind", f"{model.label} derating is for settling slurry, and this one is non-settling."
    unvarying = model is DeratingModel.FIXED or (model is DeratingModel.VISCOUS and slurry.viscosity)
    if unvarying and volume_fraction == 0:
        yield "no solids", "The derating comes from a figure in the config, so it applies even with no solids."


def deposition_notes(pump: Pump) -> Notes:
    slurry, line = pump.slurry, pump.line
    if slurry is None or line is None or slurry.paste or needs.for_deposition(pump):
        return
    if slurry.settles is False:
        yield "deposition", "The deposition velocity is for settling solids; for this fine slurry it is a rough guide."
    if slurry.deposition_model is DepositionModel.FLYGT and slurry.d85:
        smallest, largest = deposition.FLYGT_PIPES
        if not smallest <= line.diameter <= largest:
            yield "table", "Flygt's table covers pipes of 25 to 400 mm only; give slurry.d50 and use Durand or Wilson."
        yield from _outside("Flygt's table", ("a d85", "mm"), 1000 * slurry.d85, (0.2, 200))


def _outside(what: str, quantity: tuple[str, str], value: float, limits: tuple[float, float]) -> Notes:
    (name, unit), (low, high) = quantity, limits
    if value < low * (1 - 1e-9) or value > high * (1 + 1e-9):
        edge = (f"starts at {low:,g} {unit}" if value < low else f"ends at {high:,g} {unit}").strip()
        amount = f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}".strip()
        yield f"{what}: {name}", f"{what} is used with {name} of {amount}, but its range {edge}."


def _viscous_notes(pump: Pump, slurry: Slurry, model: DeratingModel, volume_fraction: float) -> Notes:
    if pump.curve:
        bep_flow, tested = float(pump.curve.bep_flow(pump.curve.speed)), viscous.LARGEST_TESTED_FLOW
        yield from _outside("ANSI/HI 9.6.7", ("a BEP flow", "m3/h"), 3600 * bep_flow, (0, 3600 * tested))
    if model is DeratingModel.VISCOUS and slurry.viscosity is None:
        yield "estimate", (
            "The slurry's viscosity is Thomas's estimate, and fine solids can be ten times as viscous; "
            "measure it and set slurry.viscosity."
        )  # fmt: skip
    elif abs(volume_fraction - slurry.sample_volume_fraction) > _SAME_SLURRY:
        yield "sample", (
            f"The viscosity was measured at {100 * slurry.sample_volume_fraction:.0f} % solids by volume, "
            f"but is used unchanged at {100 * volume_fraction:.0f} %."
        )  # fmt: skip


def _paste_notes(pump: Pump, mix: Paste, volume_fraction: float) -> Notes:
    what = "Pullum's method"
    yield from _outside(what, ("a yield stress", "Pa"), float(mix.rheology.yield_stress), (0, 17.2))
    if mix.coarse_d50:
        yield from _outside(what, ("a coarse d50", "mm"), 1000 * mix.coarse_d50, (1.1, 3.4))
        yield from _outside(what, ("coarse solids", "% by volume"), 100 * mix.coarse_share * volume_fraction, (0, 30))
        yield from _outside("Engin and Gur derating", _IMPELLER, 1000 * pump.impeller_diameter, (0, 850))
    if mix.fit_error is None or mix.passage_width is None:
        return
    least, most = paste.FITTED_WIDTH_SHARES
    if mix.fit_error > _POOR_FIT or not 1.01 * least < mix.passage_width / pump.impeller_diameter < 0.99 * most:
        yield "fit", (
            f"No passage width explains the paste's test points well: the best is {1000 * mix.passage_width:.0f} mm, "
            f"{100 * mix.fit_error:.1f} % off. Check the points and the rheology."
        )  # fmt: skip
