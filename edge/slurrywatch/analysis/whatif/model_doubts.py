"""Where the slurry models behind an answer are outside their range, or disagree widely."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from slurrywatch.analysis.duty import model_notes
from slurrywatch.analysis.duty.expected import own_derating
from slurrywatch.analysis.duty.margins import LEAST_SOLIDS
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.figures import Steps
from slurrywatch.analysis.whatif.line_friction import has_settling_friction
from slurrywatch.model.messages import Message
from slurrywatch.model.slurry import DeratingModel
from slurrywatch.physics.friction import STRATIFIED_SHARE

_HEAVY_LIQUID = 1.05  # Times the density of water.
_WIDE = 1.25  # The highest of the models' frictions or deposition velocities, over the lowest.
_MATTERS = 0.05  # Of the system's head. Models may differ manyfold on a friction that is too small to count.
_WIDE_DERATING = 0.1  # Of the head on water, between the mildest model and the harshest.
_FROM_SIZE = (DeratingModel.ANSI_HI, DeratingModel.WILSON, DeratingModel.SELLGREN, DeratingModel.ENGIN_GUR)


class _ModelValue(NamedTuple):
    value: float
    model: Message


def model_doubts(point: DutyPoint, steps: Steps) -> list[Message]:
    """Lists the reasons to doubt the models at this duty."""
    return [*_deposition(steps), *_friction(point, steps), *_derating(steps), *_ranges(point)]


def _extremes(by_model: Mapping[Message, float]) -> tuple[_ModelValue, _ModelValue]:
    """Gives the lowest and the highest value that is known. Both are NaN if none is."""
    known = [_ModelValue(value, model) for model, value in by_model.items() if not math.isnan(value)]
    ordered = sorted(known, key=lambda one: one.value) or [_ModelValue(math.nan, next(iter(by_model)))]
    return ordered[0], ordered[-1]


def _deposition(steps: Steps) -> Iterator[Message]:
    found = steps.deposition
    low, high = _extremes({model.label: row.deposition_velocity_m_s for model, row in found.deposition_models.items()})
    if high.value > _WIDE * low.value and low.value < found.velocity_m_s < high.value:
        by_pct = 100 * (high.value / low.value - 1)
        yield Message("duty_deposition_models_disagree", low=low.model, high=high.model, by_pct=by_pct)


def _friction(point: DutyPoint, steps: Steps) -> Iterator[Message]:
    pump, found = point.pump, steps.system
    if not (pump.system and pump.slurry and pump.line and has_settling_friction(pump)):
        return
    if point.volume_fraction < LEAST_SOLIDS:
        return
    low, high = _extremes({model.label: row.friction_head_m for model, row in found.friction_models.items()})
    matters = _MATTERS * abs(found.system_head_m)
    if pump.system.friction_multiplier is not None:
        if low.value > max(_WIDE * found.friction_head_m, found.friction_head_m + matters):
            yield Message("duty_multiplier_below_models", by_pct=100 * (low.value / found.friction_head_m - 1))
        return
    if pump.slurry.d50 is None:
        if pump.slurry.settles is not False:
            yield Message("duty_friction_understated")
        return
    if high.value > max(_WIDE * low.value, low.value + matters):
        by_pct = 100 * (high.value / low.value - 1)
        yield Message("duty_friction_models_disagree", low=low.model, high=high.model, by_pct=by_pct)
    if steps.deposition.deposition_margin_pct < 0:
        yield Message("duty_friction_over_a_bed")
    if (share := pump.slurry.d50 / pump.line.diameter) > STRATIFIED_SHARE:
        yield Message("duty_friction_stratified", share_pct=100 * share)


def _derating(steps: Steps) -> Iterator[Message]:
    rows = steps.derating.derating_models
    if not any(rows[model].share_in_use for model in _FROM_SIZE):
        return
    low, high = _extremes({model.label: 1 - rows[model].head_ratio for model in _FROM_SIZE})
    if high.value - low.value > _WIDE_DERATING:
        yield Message(
            "duty_derating_models_disagree",
            low=low.model,
            high=high.model,
            low_pct=100 * low.value,
            high_pct=100 * high.value,
        )


def _ranges(point: DutyPoint) -> Iterator[Message]:
    pump, solids = point.pump, point.volume_fraction
    if pump.slurry is None:
        if point.density > _HEAVY_LIQUID * pump.liquid_density:
            yield Message("duty_heavy_clear_liquid")
        return
    notes = [
        *model_notes.packing_notes(solids),
        *model_notes.own_derating_notes(pump, point.flow, solids),
        *model_notes.deposition_notes(pump),
    ]
    if own_derating(pump, point.flow, point.speed, solids).beyond:
        notes.append(model_notes.beyond_note(pump.slurry))
    yield from (note.message for note in notes)
