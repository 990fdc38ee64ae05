"""Head against flow for the pump and its system, for the chart of a duty."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.duty import margins
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.physics.base import Array
from slurrywatch.physics.curve import MakerCurve


@dataclass(frozen=True)
class HeadCurves:
    """Heads in m at each flow; NaN where unknown. Solids lie down in the pipe below `deposition_flow_m3_h`."""

    flow_m3_h: Array
    water_head_m: Array
    slurry_head_m: Array
    system_head_m: Array
    deposition_flow_m3_h: float


def head_curves(point: DutyPoint, curve: MakerCurve) -> HeadCurves:
    """Works out the curves at the duty's speed and density, over the known part of the pump's and the flow asked."""
    low, high = curve.flow_range(point.speed)
    flows = np.union1d(np.linspace(low, high, 121), np.linspace(0, max(high, 1.05 * point.flow), 121)[1:])
    deposition = margins.deposition_velocity(point.pump, point.volume_fraction)
    return HeadCurves(
        flow_m3_h=3600 * flows,
        water_head_m=np.asarray(point.water_head(flows, point.speed)),
        slurry_head_m=np.asarray(point.head(flows, point.speed)),
        system_head_m=np.broadcast_to(point.system_head(flows), flows.shape),
        deposition_flow_m3_h=3600 * float(deposition / margins.line_velocity(point.pump, 1.0)),
    )
