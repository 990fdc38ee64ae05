"""The best efficiency point, and its drift since the baseline."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.paper.fits import HEAD_POWERS, best_point, fit_curve
from slurrywatch.analysis.paper.method import peak_figures
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear.curves import Curve, Peak
from slurrywatch.analysis.wear.losses import around, relative_change
from slurrywatch.analysis.wear.priors import maker_coefficients
from slurrywatch.analysis.wear.terms import EFFICIENCY
from slurrywatch.analysis.wear_method import with_bep_coefficients
from slurrywatch.model.columns import Row, to_row
from slurrywatch.model.days import WearFigures
from slurrywatch.model.pump import Pump
from slurrywatch.physics import similarity

_PAST_THE_PEAK = 0.02  # A polynomial may bend at the edge of its data without reason.
_SWEPT = 2.0  # Highest flow over lowest.
_SWEEP_FLOW_DOUBT, _SWEEP_EFFICIENCY_DOUBT = 0.015, 0.005
_TOO_VAGUE = 0.25  # Standard deviation of the BEP's flow, as a share.


def bep_values(now: Curve, head: Curve, level_variance: float, flows_seen: Sequence[tuple[float, float]]) -> Row:
    """On the slurry of the first days, so that denser ore does not move it."""
    peak = now.peak()
    if not peak.found or now.variance(peak.gradient) > _TOO_VAGUE**2:
        return makers_bep(now.terms.pump)
    flow = around(1 + peak.offset, now.variance(peak.gradient))
    efficiency = float(now.values(peak.offset, todays_slurry=False))
    variance = level_variance + now.variance(now.rise_terms(peak.offset))
    flow_coefficient = flow.value * now.terms.flow_coefficient
    head_coefficient = float(head.values(peak.offset, todays_slurry=False))
    return {
        **around(1.0, variance).columns("bep_efficiency_pct", 100 * efficiency),
        **flow.columns("bep_flow_coefficient", now.terms.flow_coefficient),
        "bep_basis": _basis(now, peak, flows_seen),
        **to_row(with_bep_coefficients(WearFigures(), flow_coefficient, head_coefficient)),
    }


def swept_bep(day: ScreenedDay) -> Row:
    """On a day that sweeps much of the curve, as a pump test does, a direct fit beats the pooled shape."""
    now = day.performance
    flow, efficiency = now.flow_coefficient[day.used], now.efficiency[day.used]
    ordered, odd = np.sort(flow), len(flow) // 10
    peak = best_point(flow, efficiency) if ordered[-1 - odd] > _SWEPT * ordered[odd] else None
    if peak is None or not peak.measured:
        return {}
    # A fit's own errors know nothing of the meters' drift, or of how well a cubic suits the pump.
    flow_error = float(np.hypot(peak.flow_error, _SWEEP_FLOW_DOUBT * peak.flow_coefficient))
    efficiency_error = float(np.hypot(peak.efficiency_error, _SWEEP_EFFICIENCY_DOUBT))
    head = fit_curve(flow, now.head_coefficient[day.used], HEAD_POWERS)
    return to_row(peak_figures(replace(peak, flow_error=flow_error, efficiency_error=efficiency_error), head))


def makers_bep(pump: Pump) -> Row:
    """For a pump whose own efficiency cannot say where the BEP is."""
    curve = pump.curve
    if curve is None or not curve.efficiencies:
        return {}
    flow = curve.bep_flow(curve.speed)
    flow_coefficient = float(similarity.flow_coefficient(flow, curve.speed, pump.impeller_diameter))
    return {"bep_flow_coefficient": flow_coefficient, "bep_basis": "maker"}


def drift_values(now: Curve, baseline: Curve, change_variance: float) -> Row:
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


def _basis(curve: Curve, peak: Peak, flows_seen: Sequence[tuple[float, float]]) -> str:
    lows, highs = (sorted(side) for side in zip(*flows_seen or [(0.0, 0.0)], strict=True))
    odd = len(lows) // 10  # A few odd runs do not make a range.
    margin = max(_PAST_THE_PEAK, curve.variance(peak.gradient) ** 0.5)
    if lows[odd] + margin < peak.offset < highs[-1 - odd] - margin:
        return "measured"
    prior_variance = float(((peak.gradient * curve.shape.prior_doubt[EFFICIENCY]) ** 2).sum())
    taught_little = curve.variance(peak.gradient) > prior_variance / 2
    return "maker" if taught_little and maker_coefficients(curve.terms, EFFICIENCY) is not None else "extrapolated"
