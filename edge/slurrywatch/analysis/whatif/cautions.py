"""What an engineer should know before trusting an answer. Comparisons with NaN are false, so the unknown is silent."""

import math
from collections.abc import Iterator

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.motor_notes import light_load_notes
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.figures import Steps
from slurrywatch.analysis.whatif.impeller import Alternative
from slurrywatch.analysis.whatif.model_doubts import model_doubts
from slurrywatch.model.messages import Message
from slurrywatch.physics.base import GRAVITY
from slurrywatch.physics.erosion import TIP_SPEED_GUIDES
from slurrywatch.physics.system import MOTOR_MARGIN

_THIN_DEPOSITION_MARGIN_PCT = 10.0  # The models differ by more than this.
_THIN_NPSH_MARGIN_M = 1.0
_HEAD_MISMATCH = 0.03
_LARGEST_TRIM = 0.2
_HEAD_COEFFICIENTS = (0.3, 0.7)  # gH/U², with room around the velocity study's 0.40 to 0.58.


def cautions(point: DutyPoint, steps: Steps, other: Alternative | None) -> list[Message]:
    """Lists the warnings for a duty, given the results of its steps and what it is compared with."""
    return [
        *_pipe(steps),
        *_curve(point, steps),
        *_system(point, steps),
        *_motor(point, steps),
        *_suction(steps),
        *_tip_speed(point, steps),
        *_versus(point, steps, other),
        *model_doubts(point, steps),
    ]


def _pipe(steps: Steps) -> Iterator[Message]:
    margin = steps.deposition.deposition_margin_pct
    if margin < 0:
        yield Message("duty_solids_settle", below_pct=-margin)
    elif margin < _THIN_DEPOSITION_MARGIN_PCT:
        yield Message("duty_near_deposition", above_pct=margin)


def _curve(point: DutyPoint, steps: Steps) -> Iterator[Message]:
    low, high = (100 * share for share in point.pump.preferred_region)
    share = steps.pump.flow_pct_of_bep
    if point.pump.curve and math.isnan(steps.pump.water_head_m):
        yield Message("duty_off_curve")
    elif not needs.for_bep(point.pump) and math.isnan(steps.power.water_power_kw):
        yield Message("duty_power_unknown")
    if share < low or share > high:
        yield Message("duty_outside_region", flow_pct=share, low_pct=low, high_pct=high)


def _system(point: DutyPoint, steps: Steps) -> Iterator[Message]:
    system = point.pump.system
    if system is None:
        return
    head, asked = steps.pump.head_m, steps.system.system_head_m
    surplus = head / asked - 1 if asked > 0 else math.nan
    if surplus > _HEAD_MISMATCH:
        yield Message("duty_too_much_head", by_pct=100 * surplus)
    elif surplus < -_HEAD_MISMATCH:
        yield Message("duty_too_little_head", by_pct=-100 * surplus)
    if head > 0 and math.isnan(steps.pump.operating_flow_m3_h):
        yield Message("duty_curves_do_not_meet")
    if head > 0 and math.isnan(steps.pump.speed_needed_rpm):
        yield Message("duty_no_speed_suffices")


def _motor(point: DutyPoint, steps: Steps) -> Iterator[Message]:
    load, margin = steps.power.motor_load_pct, steps.power.motor_margin_pct
    torque = load / min(float(point.pump.motor.speed_share(point.speed)), 1.0)
    if load > 100:
        yield Message("duty_motor_overloaded", load_pct=load)
    elif torque > 100:
        yield Message("duty_torque_too_high", torque_pct=torque)
    if margin < 100 * MOTOR_MARGIN:
        yield Message("duty_thin_motor_margin", margin_pct=margin)
    yield from (note.message for note in light_load_notes(point.pump, 1000 * steps.power.shaft_power_kw, point.speed))


def _suction(steps: Steps) -> Iterator[Message]:
    if steps.npsh.npsh_margin_m < 0 or steps.npsh.npsh_available_m <= 0:
        yield Message("duty_cavitates")
    elif steps.npsh.npsh_margin_m < _THIN_NPSH_MARGIN_M:
        yield Message("duty_thin_npsh_margin")


def _tip_speed(point: DutyPoint, steps: Steps) -> Iterator[Message]:
    tip_speed, limit = steps.erosion.tip_speed_m_s, point.pump.impeller.tip_speed_limit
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


def _versus(point: DutyPoint, steps: Steps, other: Alternative | None) -> Iterator[Message]:
    versus = steps.erosion.versus
    if versus is None or other is None:
        return
    change = abs(versus.impeller_diameter_mm / steps.erosion.impeller_diameter_mm - 1)
    if not versus.equal_head:
        if change > _LARGEST_TRIM:
            yield Message("duty_versus_not_a_trim", by_pct=100 * change)
        return
    if not other.equal_head:
        yield Message("duty_versus_another_pump")
    coefficient = GRAVITY * versus.head_m / point.pump.stages / versus.tip_speed_m_s**2
    low, high = _HEAD_COEFFICIENTS
    if coefficient < low or coefficient > high:
        yield Message("duty_versus_head_unlikely", coefficient=coefficient)
