"""The maker's, baseline and current curves as points, all at the last day's speed and on its slurry."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis.duty.expected import slurry_ratios
from slurrywatch.analysis.wear.curves.curve import Curve, NowAndNew
from slurrywatch.model.results import Json
from slurrywatch.physics.base import GRAVITY, RPM

_BEYOND_SEEN = 0.12  # Share of the usual flow.


def curve_chart(head: NowAndNew, efficiency: NowAndNew, flows_seen: Sequence[tuple[float, float]]) -> Json:
    """Gives the points of the duty charts. They are drawn only a little past the flows seen."""
    terms, duty = head.now.shape.terms, head.now.duty
    pump = terms.pump.trimmed(duty.trim * terms.pump.impeller_diameter)
    speed = terms.speed * float(np.exp(duty.speed))
    usual_flow = terms.flow * duty.trim * speed / terms.speed
    metres = pump.stages * (speed * pump.impeller_diameter) ** 2 / GRAVITY
    lows, highs = zip(*flows_seen, (duty.offset, duty.offset), strict=True)
    offsets = np.linspace(max(min(lows) - _BEYOND_SEEN, -0.8), max(highs) + _BEYOND_SEEN, 31)

    def points(head_curve: Curve, efficiency_curve: Curve, at: Sequence[float]) -> Json:
        return {
            "flow_m3_h": 3600 * usual_flow * (1 + np.array(at)),
            "head_m": metres * head_curve.values(np.array(at), todays_slurry=True),
            "efficiency_pct": 100 * efficiency_curve.values(np.array(at), todays_slurry=True),
        }

    chart = {
        "speed_rpm": speed / RPM,
        "current": points(head.now, efficiency.now, offsets.tolist()),
        "baseline": points(head.as_new, efficiency.as_new, offsets.tolist()),
        "duty": {name: values[0] for name, values in points(head.now, efficiency.now, [duty.offset]).items()},
        "maker": None,
        "preferred_m3_h": None,
    }
    peak = efficiency.as_new.peak if np.isfinite(efficiency.as_new.level) else None
    bep_flow = usual_flow * (1 + peak.offset) if peak and peak.found else np.nan
    if pump.curve:
        flows = np.linspace(pump.curve.flows[0], pump.curve.flows[-1], 41) * speed / pump.curve.speed
        head_ratio, efficiency_ratio = slurry_ratios(pump, flows, speed, terms.solids + duty.solids)
        chart["maker"] = {
            "flow_m3_h": 3600 * flows,
            "head_m": pump.curve.head(flows, speed) * head_ratio,
            "efficiency_pct": 100 * pump.curve.efficiency(flows, speed) * efficiency_ratio,
        }
        bep_flow = float(pump.curve.bep_flow(speed)) if pump.curve.efficiencies else bep_flow
    if np.isfinite(bep_flow):
        chart["preferred_m3_h"] = [3600 * bep_flow * share for share in pump.preferred_region]
    return chart
