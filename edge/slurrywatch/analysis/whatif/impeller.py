"""The impeller's velocities at a duty, and its erosion against another speed or diameter."""

from typing import NamedTuple

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.results import Json
from slurrywatch.physics import erosion
from slurrywatch.physics.base import RPM, ratio


class Alternative(NamedTuple):
    """The same pump, flow and slurry, at another speed (rad/s) or impeller diameter (m)."""

    speed: float
    impeller_diameter: float


def erosion_step(point: DutyPoint, other: Alternative | None) -> Json:
    """Gives the impeller's velocities and its rate of erosion, and the same for `other` if there is one."""
    here = _velocities(point, Alternative(point.speed, point.pump.impeller_diameter))
    return {
        "impeller_diameter_mm": 1000 * point.pump.impeller_diameter,
        **{f"{place}_m_s": velocity for place, velocity in here.items()},
        "erosion_rate": margins.erosion_rate(point.pump, point.speed, point.volume_fraction),
        "versus": _versus(point, here, other) if other else None,
    }


def _versus(point: DutyPoint, here: dict[str, float], other: Alternative) -> Json:
    """Each ratio is the alternative's erosion over this duty's. The solids are the same, so they cancel."""
    there = _velocities(point, other)
    exponent = point.pump.impeller.erosion_exponent
    return {
        "speed_rpm": other.speed / RPM,
        "impeller_diameter_mm": 1000 * other.impeller_diameter,
        "head_m": _head(point, other),
        **{f"{place}_m_s": velocity for place, velocity in there.items()},
        "erosion_ratios": {place: ratio(there[place], here[place]) ** exponent for place in here},
    }


def _head(point: DutyPoint, setup: Alternative) -> float:
    """By the affinity laws for a trim, another diameter acts as a speed in the same proportion."""
    trim = setup.impeller_diameter / point.pump.impeller_diameter
    return float(point.head(point.flow, setup.speed * (trim if trim > 0 else 1.0)))


def _velocities(point: DutyPoint, setup: Alternative) -> dict[str, float]:
    impeller = point.pump.impeller
    tip_speed = erosion.tip_speed(setup.speed, setup.impeller_diameter)
    radial = erosion.exit_radial_velocity(point.flow, setup.impeller_diameter, impeller.outlet_width)
    leaving = erosion.exit_velocities(tip_speed, _head(point, setup) / point.pump.stages, radial)
    return {
        "tip_speed": float(tip_speed),
        "inlet_relative": float(erosion.inlet_velocity(point.flow, setup.speed, impeller.eye_diameter)),
        "exit_relative": float(leaving.relative),
        "exit_absolute": float(leaving.absolute),
    }
