"""The best efficiency point, and its drift since the baseline."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.condition.pump import Pump
from slurrywatch.condition.results import Values
from slurrywatch.condition.wear.curves import Curve, Peak
from slurrywatch.condition.wear.losses import around, relative_change
from slurrywatch.condition.wear.priors import maker_coefficients
from slurrywatch.condition.wear.terms import EFFICIENCY
from slurrywatch.condition.wear_columns import coefficients_at_bep
from slurrywatch.physics import similarity

_TOO_VAGUE = 0.25  # Standard deviation of the BEP's flow, as a share.


def bep_values(now: Curve, head: Curve, level_variance: float, flows_seen: Sequence[tuple[float, float]]) -> Values:
    """On the slurry of the first days, so that denser ore does not move it."""
    peak = now.peak()
    if not peak.found or now.variance(peak.gradient) > _TOO_VAGUE**2:
        return makers_bep(now.terms.pump)
    flow = around(1 + peak.offset, now.variance(peak.gradient))
    efficiency = float(now.values(peak.offset, todays_slurry=False))
    variance = level_variance + now.variance(now.rise_terms(peak.offset))
    flow_coefficient = flow.value * now.terms.flow_coefficient
    return {
        **around(1.0, variance).columns("bep_efficiency_pct", 100 * efficiency),
        **flow.columns("bep_flow_coefficient", now.terms.flow_coefficient),
        "bep_basis": _basis(now, peak, flow.low - 1, flow.high - 1, flows_seen),
        **coefficients_at_bep(flow_coefficient, float(head.values(peak.offset, todays_slurry=False))),
    }


def makers_bep(pump: Pump) -> Values:
    """For a pump whose own efficiency cannot say where the BEP is."""
    curve = pump.curve
    if curve is None or not curve.efficiencies:
        return {}
    flow = curve.bep_flow(curve.speed)
    flow_coefficient = float(similarity.flow_coefficient(flow, curve.speed, pump.impeller_diameter))
    return {"bep_flow_coefficient": flow_coefficient, "bep_basis": "maker"}


def drift_values(now: Curve, baseline: Curve, change_variance: float) -> Values:
    peak, first = now.peak(), baseline.peak()
    if not (peak.found and first.found):
        # With the BEP out of sight, the loss at the duty is the best guess, and may differ by a quarter.
        change = now.level - baseline.level
        return relative_change(change, change_variance + (change / 4) ** 2).columns("bep_efficiency_drift_pct", 100)
    gradient = now.rise_terms(peak.offset) - baseline.rise_terms(first.offset)
    change = now.level - baseline.level + float(now.rise(peak.offset) - baseline.rise(first.offset))
    shift = float(np.log((1 + peak.offset) / (1 + first.offset)))
    shift_variance = now.variance(peak.gradient / (1 + peak.offset) - first.gradient / (1 + first.offset))
    shift_variance += change_variance * (shift / now.loss) ** 2 if now.loss else 0.0
    return {
        **relative_change(change, change_variance + now.variance(gradient)).columns("bep_efficiency_drift_pct", 100),
        **relative_change(shift, shift_variance).columns("bep_flow_drift_pct", 100),
    }


def _basis(curve: Curve, peak: Peak, low: float, high: float, flows_seen: Sequence[tuple[float, float]]) -> str:
    lows, highs = (sorted(side) for side in zip(*flows_seen or [(0.0, 0.0)], strict=True))
    odd = len(lows) // 10  # A few odd runs do not make a range.
    if lows[odd] < low and high < highs[-1 - odd]:
        return "measured"
    prior_variance = float(((peak.gradient * curve.shape.prior_doubt[EFFICIENCY]) ** 2).sum())
    taught_little = curve.variance(peak.gradient) > prior_variance / 2
    return "maker" if taught_little and maker_coefficients(curve.terms, EFFICIENCY) is not None else "extrapolated"
