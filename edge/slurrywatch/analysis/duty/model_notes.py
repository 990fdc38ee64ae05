"""Notes where a slurry model is used outside what its source tested."""

from collections.abc import Iterator
from typing import NamedTuple

from slurrywatch.analysis.duty import needs, pump_derating
from slurrywatch.analysis.duty import tested_ranges as tested
from slurrywatch.analysis.duty.own_models import own_models
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DepositionModel, DeratingModel, Paste, Slurry
from slurrywatch.physics import deposition, paste, viscous
from slurrywatch.physics.slurry import PACKING_LIMIT

_SAME_SLURRY = 0.03  # By volume. Viscosity climbs steeply with concentration.
_NOTED_SHARE = 0.25  # A second model that counts for less than this is not worth a note.
_POOR_FIT = 0.05  # Relative RMS error of head.


class Note(NamedTuple):
    """A remark on a model. Only the first on each `topic` is shown, though its figures change from day to day."""

    topic: str
    message: Message


def packing_notes(volume_fraction: float) -> Iterator[Note]:
    """Notes a slurry that is too thick for a centrifugal pump."""
    if volume_fraction > PACKING_LIMIT:
        yield Note("packing", Message("note_past_packing_limit", solids_pct=100 * volume_fraction))


def beyond_note(slurry: Slurry) -> Note:
    """Says where the slurry's own derating stops giving an answer."""
    models = [part.model for part in own_models(slurry)]
    model = DeratingModel.VISCOUS if DeratingModel.VISCOUS in models else slurry.derating_model
    if model in (DeratingModel.VISCOUS, DeratingModel.PASTE):
        return Note("beyond", Message("note_too_viscous", model=model.label))
    return Note("beyond", Message("note_too_derated", model=model.label))


def derating_notes(pump: Pump, model: DeratingModel, flow: float, volume_fraction: float) -> Iterator[Note]:
    """Notes each way in which a derating model does not suit this slurry and flow (m³/s)."""
    slurry = pump.slurry
    if slurry is None or needs.for_derating(pump, model):
        return
    yield from _slurry_kind_notes(slurry, model, volume_fraction)
    values = {
        tested.D50: 1000 * (slurry.d50 or 0),
        tested.SPECIFIC_GRAVITY: slurry.solids_sg,
        tested.SOLIDS: 100 * volume_fraction,
        tested.IMPELLER: 1000 * pump.impeller_diameter,
        tested.FLOW: 3600 * flow,
    }
    if volume_fraction > 0 and model in tested.SETTLING_MODELS:
        yield from _range_notes(tested.SETTLING_MODELS[model], values)
    if model in (DeratingModel.VISCOUS, DeratingModel.PASTE):
        yield from _viscous_notes(pump, slurry, model, volume_fraction)
        yield from _thick_notes(pump, slurry, model, flow, volume_fraction)
    if model is DeratingModel.PASTE and slurry.paste:
        yield from _paste_notes(pump, slurry.paste, volume_fraction)


def own_derating_notes(pump: Pump, flow: float, volume_fraction: float) -> Iterator[Note]:
    """Notes what is doubtful or left out in the pump's own derating, at a flow in m³/s."""
    slurry = pump.slurry
    if slurry is None:
        return
    parts = own_models(slurry)
    for model, share in parts:
        if share < _NOTED_SHARE and model is not slurry.derating_model:
            continue
        keys = ", ".join(needs.for_derating(pump, model))
        if keys and model is DeratingModel.VISCOUS and (slurry.viscosity or len(parts) > 1):
            yield Note("no viscosity", Message("note_viscosity_left_out", keys=keys))
        elif keys and len(parts) > 1:
            yield Note("no settling", Message("note_settling_left_out", keys=keys))
        elif model in (slurry.derating_model, DeratingModel.VISCOUS):  # A fading settling model is out of range.
            notes = derating_notes(pump, model, flow, volume_fraction)
            yield from (note for note in notes if note.topic != "kind" or model is slurry.derating_model)
    if slurry.viscosity and slurry.derating_model is DeratingModel.FIXED:
        yield Note("no viscosity", Message("note_viscosity_within_fixed"))


def deposition_notes(pump: Pump) -> Iterator[Note]:
    """Notes each way in which the pump's deposition model does not suit its slurry and pipe."""
    slurry, line = pump.slurry, pump.line
    if slurry is None or line is None or slurry.paste or needs.for_deposition(pump):
        return
    if slurry.settles is False:
        yield Note("deposition", Message("note_deposition_of_fines"))
    if slurry.deposition_model is DepositionModel.FLYGT and slurry.d85:
        smallest, largest = deposition.FLYGT_PIPES
        if not smallest <= line.diameter <= largest:
            yield Note("table", Message("note_pipe_outside_table"))
        yield from _range_notes(tested.FLYGT_TABLE, {tested.D85: 1000 * slurry.d85})


def _range_notes(ranges: tested.TestedRanges, values: dict[tested.Input, float]) -> Iterator[Note]:
    for model_input, message in ranges.violations(values):
        yield Note(f"{ranges.method.code} {model_input.name.code}", message)


def _slurry_kind_notes(slurry: Slurry, model: DeratingModel, volume_fraction: float) -> Iterator[Note]:
    if model is DeratingModel.VISCOUS and slurry.paste:
        yield Note("kind", Message("note_viscous_on_paste"))
    elif model is DeratingModel.VISCOUS and slurry.settles:
        yield Note("kind", Message("note_viscous_on_settling"))
    elif model in tested.SETTLING_MODELS and slurry.settles is False:
        yield Note("kind", Message("note_settling_model_on_fines", model=model.label))
    ignores_solids = model is DeratingModel.FIXED or (model is DeratingModel.VISCOUS and slurry.viscosity)
    if ignores_solids and volume_fraction == 0:
        yield Note("no solids", Message("note_derated_without_solids"))


def _viscous_notes(pump: Pump, slurry: Slurry, model: DeratingModel, volume_fraction: float) -> Iterator[Note]:
    if pump.curve:
        bep_flow = float(pump.curve.bep_flow(pump.curve.speed))
        yield from _range_notes(tested.VISCOUS_CORRECTION, {tested.BEP_FLOW: 3600 * bep_flow})
    sampled = slurry.sample_volume_fraction
    if model is DeratingModel.VISCOUS and slurry.viscosity is None:
        yield Note("estimate", Message("note_viscosity_estimated"))
    elif abs(volume_fraction - sampled) > _SAME_SLURRY:
        message = Message("note_viscosity_of_other_sample", sample_pct=100 * sampled, solids_pct=100 * volume_fraction)
        yield Note("sample", message)


def _thick_notes(pump: Pump, slurry: Slurry, model: DeratingModel, flow: float, solids: float) -> Iterator[Note]:
    if model is DeratingModel.VISCOUS:
        viscosity = pump_derating.newtonian_viscosity(slurry, solids)
    elif slurry.paste and slurry.paste.fit_error is None:  # A fit to the user's own test makes up for the method.
        viscosity = pump_derating.paste_passage(pump, pump_derating.passage_width(pump), flow, solids).viscosity
    else:
        return
    if viscosity > 1.001 * viscous.LARGEST_TRUSTED_VISCOSITY:
        yield Note("thick", Message("note_past_trusted_viscosity", viscosity_cp=1000 * float(viscosity)))


def _paste_notes(pump: Pump, mix: Paste, volume_fraction: float) -> Iterator[Note]:
    yield from _range_notes(tested.PULLUM, {tested.YIELD_STRESS: float(mix.rheology.yield_stress)})
    if mix.coarse_d50:
        coarse_pct = 100 * mix.coarse_share * volume_fraction
        yield from _range_notes(
            tested.PULLUM, {tested.COARSE_D50: 1000 * mix.coarse_d50, tested.COARSE_SOLIDS: coarse_pct}
        )
        coarse_model = tested.SETTLING_MODELS[DeratingModel.ENGIN_GUR]
        yield from _range_notes(coarse_model, {tested.IMPELLER: 1000 * pump.impeller_diameter})
    if mix.fit_error is None or mix.passage_width is None:
        return
    least, most = paste.FITTED_WIDTH_SHARES
    inside_the_search = 1.01 * least < mix.passage_width / pump.impeller_diameter < 0.99 * most
    if mix.fit_error > _POOR_FIT or not inside_the_search:
        message = Message("note_poor_passage_fit", width_mm=1000 * mix.passage_width, error_pct=100 * mix.fit_error)
        yield Note("fit", message)
