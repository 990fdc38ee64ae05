"""The impeller's velocities at a duty, and its erosion against another speed or diameter."""

from typing import NamedTuple

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.figures import ErosionStep, ImpellerFigures, Versus
from slurrywatch.physics import erosion
from slurrywatch.physics.base import RPM, ratio

_SAME_CASING = 0.5  # The most by which a diameter can differ, as a share, and still be scaled from this pump's curve.


class Alternative(NamedTuple):
    """The same flow and slurry, at another speed (rad/s) or impeller diameter (m).

    With `equal_head` it is another pump, built to give this one's head, as in the velocity study.
    """

    speed: float
    impeller_diameter: float
    equal_head: bool = False


def erosion_step(point: DutyPoint, other: Alternative | None) -> ErosionStep:
    """Gives the impeller's velocities and its rate of erosion, and the same for `other` if there is one."""
    head = float(point.head(point.flow, point.speed))
    here = _velocities(point, Alternative(point.speed, point.pump.impeller_diameter), head)
    return ErosionStep(
        **vars(here),
        erosion_rate=float(margins.erosion_rate(point.pump, point.speed, point.volume_fraction)),
        versus=_versus(point, here, other) if other else None,
    )


def _versus(point: DutyPoint, here: ImpellerFigures, other: Alternative) -> Versus:
    """The solids are the same, so they cancel from the ratios of erosion."""
    trim = other.impeller_diameter / point.pump.impeller_diameter
    equal_head = other.equal_head or abs(trim - 1) > _SAME_CASING + 1e-9
    # By the affinity laws for a trim, another diameter acts as a speed in the same proportion.
    head = float(point.head(point.flow, point.speed if equal_head else other.speed * trim))
    there = _velocities(point, other, head)
    faster = {
        "tip_speed": ratio(there.tip_speed_m_s, here.tip_speed_m_s),
        "inlet_relative": ratio(there.inlet_relative_m_s, here.inlet_relative_m_s),
        "exit_relative": ratio(there.exit_relative_m_s, here.exit_relative_m_s),
        "exit_absolute": ratio(there.exit_absolute_m_s, here.exit_absolute_m_s),
    }
    exponent = point.pump.impeller.erosion_exponent
    return Versus(
        **vars(there),
        speed_rpm=other.speed / RPM,
        head_m=head,
        equal_head=equal_head,
        erosion_ratios={place: float(times**exponent) for place, times in faster.items()},
    )


def _velocities(point: DutyPoint, setup: Alternative, head: float) -> ImpellerFigures:
    impeller = point.pump.impeller
    tip_speed = erosion.tip_speed(setup.speed, setup.impeller_diameter)
    radial = erosion.exit_radial_velocity(point.flow, setup.impeller_diameter, impeller.outlet_width)
    leaving = erosion.exit_velocities(tip_speed, head / point.pump.stages, radial)
    return ImpellerFigures(
        impeller_diameter_mm=1000 * setup.impeller_diameter,
        tip_speed_m_s=float(tip_speed),
        inlet_relative_m_s=float(erosion.inlet_velocity(point.flow, setup.speed, impeller.eye_diameter)),
        exit_relative_m_s=float(leaving.relative),
        exit_absolute_m_s=float(leaving.absolute),
    )
