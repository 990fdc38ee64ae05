"""The whole answer for one duty."""

import math
from dataclasses import is_dataclass
from typing import Any

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.whatif.cautions import cautions
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.impeller import Alternative
from slurrywatch.analysis.whatif.steps import work_through
from slurrywatch.model.results import Json
from slurrywatch.physics.base import RPM


def answer(point: DutyPoint, other: Alternative | None = None) -> Json:
    """Works through every step for one duty, and compares its erosion with `other`.

    The keys are the same for every pump. What is unknown is None, and `missing` lists the config keys that would supply
    it. `warnings`, and the `notes` of each of `derating_models`, are lists of messages.
    """
    steps = work_through(point, other)
    found: Json = {"pump": point.pump.id, "flow_m3_h": 3600 * point.flow, "speed_rpm": point.speed / RPM}
    for step in vars(steps).values():
        found |= vars(step)
    result: Json = _rounded(found | {"warnings": cautions(point, steps, other)})
    lacking = {name: _shortest(keys) for name, keys in _needs(point).items() if keys and result[name] is None}
    return result | {"missing": lacking}


def _needs(point: DutyPoint) -> dict[str, list[str]]:
    """Gives, for each result, the config keys that it still lacks."""
    pump = point.pump
    curve = needs.for_curve(pump)
    bep = needs.for_bep(pump)
    derating = needs.for_derating(pump)
    system = needs.unless(pump.system, "system.static_head")
    level = needs.unless(pump.design_level, "suction.level")
    speed = needs.unless(point.speed, "--speed")
    head = curve + derating
    tip_speed = needs.for_impeller(pump) + speed
    required = curve + needs.for_npsh_required(pump)
    is_paste = pump.slurry is not None and pump.slurry.paste is not None
    size = [] if is_paste else needs.for_size(pump)
    deposition = [] if is_paste else needs.for_deposition(pump)
    by_names: dict[tuple[str, ...], list[str]] = {
        ("speed_rpm",): speed,
        ("solids_sg", "solids_by_volume_pct", "solids_by_weight_pct", "solids_t_h"): needs.for_solids(pump),
        ("slurry_type", "d50_mm", "terminal_velocity_m_s", "drag_coefficient"): size,
        ("velocity_m_s",): needs.for_line(pump),
        ("deposition_velocity_m_s", "deposition_margin_pct"): deposition,
        ("static_head_m", "pressure_head_m", "friction_head_m", "system_head_m"): system,
        ("head_ratio", "efficiency_ratio"): derating,
        ("equivalent_water_head_m",): system + derating,
        ("water_head_m",): curve,
        ("head_m",): head,
        ("efficiency_pct",): head + bep,
        ("flow_pct_of_bep", "water_power_kw", "shaft_power_kw", "peak_shaft_power_kw", "motor_needed_kw"): curve + bep,
        ("operating_flow_m3_h", "operating_head_m", "speed_needed_rpm"): head + system,
        ("motor_load_pct", "motor_margin_pct"): curve + bep + needs.for_motor_rating(pump),
        ("npsh_available_m",): level,
        ("npsh_required_m",): required,
        ("npsh_margin_m",): level + required,
        ("tip_speed_m_s",): tip_speed,
        ("inlet_relative_m_s",): needs.unless(pump.impeller.eye_diameter, "impeller.eye_diameter") + speed,
        ("exit_relative_m_s", "exit_absolute_m_s"): (
            needs.unless(pump.impeller.outlet_width, "impeller.outlet_width") + needs.for_impeller(pump) + head
        ),
        ("erosion_rate",): tip_speed + needs.for_solids(pump),
    }
    return {name: keys for names, keys in by_names.items() for name in names}


def _shortest(keys: list[str]) -> list[str]:
    """Lists each key once, and no table whose key is named too."""
    return [key for key in dict.fromkeys(keys) if not any(other.startswith(f"{key}.") for other in keys)]


def _rounded(value: Any) -> Any:
    """Rounds every number to six figures, and turns results into dicts, NaN into None and enums into plain strings."""
    if isinstance(value, dict):
        return {str(name): _rounded(item) for name, item in value.items()}
    if value is None or isinstance(value, list | bool):
        return value
    if is_dataclass(value):
        return _rounded(vars(value))
    if isinstance(value, str):
        return str(value)
    return float(f"{value:.6g}") + 0.0 if math.isfinite(value) else None
