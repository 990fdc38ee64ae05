"""What an engineer should know before trusting an answer. Comparisons with NaN are false, so the unknown is silent."""

import math
from collections.abc import Iterator

from slurrywatch.analysis.duty import model_notes, needs
from slurrywatch.analysis.duty.expected import own_derating
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.physics.erosion import TIP_SPEED_GUIDES
from slurrywatch.physics.system import MOTOR_MARGIN

_THIN_DEPOSITION_MARGIN_PCT = 10.0  # The models differ by more than this.
_THIN_NPSH_MARGIN_M = 1.0
_HEAD_MISMATCH = 0.03
_FRICTION_GROWS = 0.15  # By volume; the handbook corrects friction from here on.
_HEAVY_LIQUID = 1.05  # Times the density of water.


def cautions(point: DutyPoint, results: Json) -> list[Message]:
    """Lists the warnings for a duty, given the results of its steps."""
    value = {name: math.nan if result is None else result for name, result in results.items()}
    return [
        *_pipe(value),
        *_curve(point, value),
        *_system(point, value),
        *_motor(point, value),
        *_suction(value),
        *_tip_speed(point, value),
        *_models(point),
    ]


def _pipe(value: Json) -> Iterator[Message]:
    margin = value["deposition_margin_pct"]
    if margin < 0:
        yield Message("duty_solids_settle", below_pct=-margin)
    elif margin < _THIN_DEPOSITION_MARGIN_PCT:
        yield Message("duty_near_deposition", above_pct=margin)


def _curve(point: DutyPoint, value: Json) -> Iterator[Message]:
    low, high = (100 * share for share in point.pump.preferred_region)
    share = value["flow_pct_of_bep"]
    if point.pump.curve and math.isnan(value["water_head_m"]):
        yield Message("duty_off_curve")
    elif not needs.for_bep(point.pump) and math.isnan(value["water_power_kw"]):
        yield Message("duty_power_unknown")
    if share < low or share > high:
        yield Message("duty_outside_region", flow_pct=share, low_pct=low, high_pct=high)


def _system(point: DutyPoint, value: Json) -> Iterator[Message]:
    system = point.pump.system
    if system is None:
        return
    head, asked = value["head_m"], value["system_head_m"]
    surplus = head / asked - 1 if asked > 0 else math.nan
    if surplus > _HEAD_MISMATCH:
        yield Message("duty_too_much_head", by_pct=100 * surplus)
    elif surplus < -_HEAD_MISMATCH:
        yield Message("duty_too_little_head", by_pct=-100 * surplus)
    if head > 0 and math.isnan(value["operating_flow_m3_h"]):
        yield Message("duty_curves_do_not_meet")
    if head > 0 and math.isnan(value["speed_needed_rpm"]):
        yield Message("duty_no_speed_suffices")
    settling = value["slurry_type"] not in ("paste", "non-settling")
    has_length = system.pipe is not None and system.pipe.length > 0
    if settling and has_length and point.volume_fraction > _FRICTION_GROWS and system.friction_multiplier == 1:
        yield Message("duty_friction_understated")


def _motor(point: DutyPoint, value: Json) -> Iterator[Message]:
    load, margin = value["motor_load_pct"], value["motor_margin_pct"]
    torque = load / min(float(point.pump.motor.speed_share(point.speed)), 1.0)
    if load > 100:
        yield Message("duty_motor_overloaded", load_pct=load)
    elif torque > 100:
        yield Message("duty_torque_too_high", torque_pct=torque)
    if margin < 100 * MOTOR_MARGIN:
        yield Message("duty_thin_motor_margin", margin_pct=margin)


def _suction(value: Json) -> Iterator[Message]:
    if value["npsh_margin_m"] < 0 or value["npsh_available_m"] <= 0:
        yield Message("duty_cavitates")
    elif value["npsh_margin_m"] < _THIN_NPSH_MARGIN_M:
        yield Message("duty_thin_npsh_margin")


def _tip_speed(point: DutyPoint, value: Json) -> Iterator[Message]:
    tip_speed, limit = value["tip_speed_m_s"], point.pump.impeller.tip_speed_limit
    if tip_speed > limit:
        yield Message("duty_tip_speed_over_limit", above_pct=100 * (tip_speed / limit - 1))
    if not (math.isnan(limit) and point.volume_fraction > 0):
        return
    # The lining is unknown, so rubber's guide alone is no cause to warn.
    water, medium, heavy, rubber = TIP_SPEED_GUIDES
    if tip_speed > water:
        yield Message(
            "duty_too_fast_for_dirty_water", dirty_water=water, medium_slurry=medium, heavy_slurry=heavy, rubber=rubber
        )
    elif tip_speed > medium:
        yield Message("duty_too_fast_for_medium_slurry", medium_slurry=medium, heavy_slurry=heavy, rubber=rubber)
    elif tip_speed > heavy:
        yield Message("duty_too_fast_for_heavy_slurry", heavy_slurry=heavy, rubber=rubber)


def _models(point: DutyPoint) -> Iterator[Message]:
    pump, solids = point.pump, point.volume_fraction
    if pump.slurry is None:
        if point.density > _HEAVY_LIQUID * pump.liquid_density:
            yield Message("duty_heavy_clear_liquid")
        return
    model = pump.slurry.derating_model
    notes = [
        *model_notes.packing_notes(solids),
        *model_notes.derating_notes(pump, model, point.flow, solids),
        *model_notes.deposition_notes(pump),
    ]
    if own_derating(pump, point.flow, point.speed, solids).beyond:
        notes.append(model_notes.beyond_note(model))
    yield from (note.message for note in notes)
