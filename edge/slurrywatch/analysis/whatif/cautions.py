"""What an engineer should know before trusting an answer. Comparisons with NaN are false, so the unknown is silent."""

import math
from collections.abc import Iterator

from slurrywatch.analysis.duty import model_notes, needs
from slurrywatch.analysis.duty.expected import own_derating
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.results import Json
from slurrywatch.physics.erosion import TIP_SPEED_GUIDES
from slurrywatch.physics.system import MOTOR_MARGIN

_THIN_DEPOSITION_MARGIN = 10.0  # %; the models differ by more than this.
_THIN_NPSH_MARGIN = 1.0  # m
_HEAD_MISMATCH = 0.03
_FRICTION_GROWS = 0.15  # By volume; the handbook corrects friction from here on.


def cautions(point: DutyPoint, found: Json) -> list[str]:
    """`found` holds the steps' results."""
    value = {name: math.nan if result is None else result for name, result in found.items()}
    checks = (_pipe, _curve, _system, _motor, _suction, _tip_speed)
    return [*(text for check in checks for text in check(point, value)), *_models(point)]


def _pipe(point: DutyPoint, value: Json) -> Iterator[str]:
    margin = value["deposition_margin_pct"]
    if margin < 0:
        yield f"The pipe velocity is {-margin:.0f} % below the deposition velocity: solids will settle in level pipe."
    elif margin < _THIN_DEPOSITION_MARGIN:
        yield f"The pipe velocity is only {margin:.0f} % above the deposition velocity."


def _curve(point: DutyPoint, value: Json) -> Iterator[str]:
    low, high = (100 * share for share in point.pump.preferred_region)
    share = value["flow_pct_of_bep"]
    if point.pump.curve and math.isnan(value["water_head_m"]):
        yield "At this speed the flow is off the maker's curve, so head and power are unknown."
    elif not needs.for_bep(point.pump) and math.isnan(value["water_power_kw"]):
        yield "So far from the BEP, the maker's efficiencies are too low to give the power."
    if share < low or share > high:
        yield f"The flow is {share:.0f} % of BEP flow, outside the preferred region of {low:.0f} to {high:.0f} %."


def _system(point: DutyPoint, value: Json) -> Iterator[str]:
    system, head, asked = point.pump.system, value["head_m"], value["system_head_m"]
    if system is None:
        return
    if asked > 0 and abs(head / asked - 1) > _HEAD_MISMATCH:
        side = "more" if head > asked else "less"
        yield f"At this speed the pump gives {100 * abs(head / asked - 1):.0f} % {side} head than the system needs."
    if head > 0 and math.isnan(value["operating_flow_m3_h"]):
        yield "At this speed the system's curve does not meet the known part of the pump's."
    if head > 0 and math.isnan(value["speed_needed_rpm"]):
        yield "No speed drives this flow through the system on the known part of the pump's curve."
    settling = value["slurry_type"] != "paste" and value["slurry_type"] != "non-settling"
    long_line = system.pipe is not None and system.pipe.length > 0
    if settling and long_line and point.volume_fraction > _FRICTION_GROWS and system.friction_multiplier == 1:
        yield "Above 15 % by volume, settling solids add to the friction shown; set system.friction_multiplier."


def _motor(point: DutyPoint, value: Json) -> Iterator[str]:
    load, margin = value["motor_load_pct"], value["motor_margin_pct"]
    torque = load / min(float(point.pump.motor.speed_share(point.speed)), 1.0)
    if load > 100:
        yield f"The motor is overloaded, at {load:.0f} % of its rated power."
    elif torque > 100:
        yield f"At this speed the motor needs {torque:.0f} % of its rated torque; is motor.speed_ratio right?"
    if margin < 100 * MOTOR_MARGIN:
        yield f"The motor's margin over the whole curve is {margin:.0f} %; slurry duty calls for 20 %."


def _suction(point: DutyPoint, value: Json) -> Iterator[str]:
    if value["npsh_margin_m"] < 0 or value["npsh_available_m"] <= 0:
        yield "Less NPSH is available than the pump requires: it will cavitate."
    elif value["npsh_margin_m"] < _THIN_NPSH_MARGIN:
        yield "The NPSH margin is under 1 m (3.3 ft)."


def _tip_speed(point: DutyPoint, value: Json) -> Iterator[str]:
    tip_speed, limit = value["tip_speed_m_s"], point.pump.impeller.tip_speed_limit
    if tip_speed > limit:
        yield f"The tip speed is {100 * (tip_speed / limit - 1):.0f} % above impeller.tip_speed_limit."
    passed = [f"{duty} ({guide:.0f} m/s)" for duty, guide in TIP_SPEED_GUIDES.items() if tip_speed > guide]
    # The lining is unknown, so rubber's guide alone is no cause to warn.
    if tip_speed > TIP_SPEED_GUIDES["heavy slurry"] and math.isnan(limit) and point.volume_fraction > 0:
        yield f"The tip speed is above the usual guide for {', '.join(passed)}; set impeller.tip_speed_limit."


def _models(point: DutyPoint) -> Iterator[str]:
    pump, solids = point.pump, point.volume_fraction
    if pump.slurry is None:
        if point.density > 1.05 * pump.liquid_density:
            yield "The config has no slurry table, so this is taken as a heavy clear liquid and is not derated."
        return
    model = pump.slurry.derating_model
    notes = dict(model_notes.packing_notes(solids))
    notes |= [*model_notes.derating_notes(pump, model, point.flow, solids), *model_notes.deposition_notes(pump)]
    if own_derating(pump, point.flow, point.speed, solids).beyond:
        notes |= [model_notes.beyond_note(model)]
    yield from notes.values()
