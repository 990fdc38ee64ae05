"""The best efficiency point, and its drift from that of the pump as new."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.paper.fits import HEAD_POWERS, best_point, fit_curve
from slurrywatch.analysis.paper.method import peak_figures
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.curve import Curve, Peak
from slurrywatch.analysis.wear.curves.priors import maker_coefficients
from slurrywatch.analysis.wear.curves.terms import EFFICIENCY
from slurrywatch.analysis.wear.losses import Normal, relative_change
from slurrywatch.analysis.wear_method import with_bep_coefficients
from slurrywatch.model.days import WearFigures
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.pump import Pump
from slurrywatch.physics import similarity


def pooled_bep(
    now: Curve, head: Curve, level_variance: float, flows_seen: Sequence[tuple[float, float]]
) -> WearFigures:
    """Gives the top of the efficiency curve, on the slurry of the first days so that denser ore does not move it."""
    peak, terms, trim = now.peak, now.shape.terms, now.duty.trim
    if not peak.found or now.variance(peak.gradient) > tuning.VAGUEST_BEP_FLOW_SD**2:
        return makers_bep(terms.pump.trimmed(trim * terms.pump.impeller_diameter))
    flow = _peak_flow(now, peak).times(terms.flow_coefficient / trim**2)
    efficiency = float(now.values(peak.offset, todays_slurry=False))
    variance = level_variance + now.variance(now.rise_terms(peak.offset))
    figures = WearFigures(
        bep_efficiency_pct=Normal(1.0, variance).estimate.times(100 * efficiency),
        bep_flow_coefficient=flow,
        bep_basis=_basis(now, peak, flows_seen),
    )
    return with_bep_coefficients(figures, flow.value, float(head.values(peak.offset, todays_slurry=False)))


def swept_bep(day: ScreenedDay) -> WearFigures | None:
    """Fits the BEP directly on a day that sweeps much of the curve, as a pump test does. None on any other day."""
    now = day.performance
    flow, efficiency = now.flow_coefficient[day.used], now.efficiency[day.used]
    ordered = np.sort(flow)
    odd = len(flow) // 10  # A few odd samples do not make a range.
    is_sweep = ordered[-1 - odd] > tuning.SWEEP_FLOW_RATIO * ordered[odd]
    peak = best_point(flow, efficiency) if is_sweep else None
    if peak is None or not peak.measured:
        return None
    # A fit's own errors know nothing of the meters' drift, or of how well a cubic suits the pump.
    flow_share_sd, efficiency_sd = tuning.SWEEP_SD
    peak = replace(
        peak,
        flow_error=math.hypot(peak.flow_error, flow_share_sd * peak.flow_coefficient),
        efficiency_error=math.hypot(peak.efficiency_error, efficiency_sd),
    )
    return peak_figures(peak, fit_curve(flow, now.head_coefficient[day.used], HEAD_POWERS))


def makers_bep(pump: Pump) -> WearFigures:
    """Gives the maker's BEP flow, for a pump whose own efficiency cannot say where the BEP is."""
    curve = pump.curve
    if curve is None or not curve.efficiencies:
        return WearFigures()
    flow_coefficient = similarity.flow_coefficient(curve.bep_flow(curve.speed), curve.speed, pump.impeller_diameter)
    return WearFigures(bep_flow_coefficient=Estimate(float(flow_coefficient)), bep_basis="maker")


def with_drift(figures: WearFigures, now: Curve, as_new: Curve, loss_variance: float) -> WearFigures:
    """Adds how far the BEP's efficiency and flow have moved."""
    peak, first = now.peak, as_new.peak
    change = now.level - as_new.level
    if not (peak.found and first.found):
        # With the BEP out of sight, the loss at the duty is the best guess, and may differ by a quarter.
        drift = relative_change(Normal(change, loss_variance + (change / 4) ** 2))
        return replace(figures, bep_efficiency_drift_pct=drift.times(100))
    change += float(now.rise(peak.offset) - as_new.rise(first.offset))
    variance = loss_variance + now.variance(now.rise_terms(peak.offset) - as_new.rise_terms(first.offset))
    shift = math.log((1 + peak.offset) / (1 + first.offset))
    shift_variance = now.variance(peak.gradient / (1 + peak.offset) - first.gradient / (1 + first.offset))
    if now.loss:
        shift_variance += loss_variance * (shift / now.loss) ** 2
    return replace(
        figures,
        bep_efficiency_drift_pct=relative_change(Normal(change, variance)).times(100),
        bep_flow_drift_pct=relative_change(Normal(shift, shift_variance)).times(100),
    )


def _peak_flow(curve: Curve, peak: Peak) -> Estimate:
    """Gives the peak's flow over the usual one.

    Its distance from the duty goes with one over the curve's bend, so the interval reaches further on the far side.
    """
    flow = Normal(1 + peak.offset, curve.variance(peak.gradient)).estimate
    half_width, distance = flow.high - flow.value, abs(peak.offset - curve.duty.offset)
    further = half_width * (1 + min(half_width, distance) / max(half_width, distance))
    if peak.offset > curve.duty.offset:
        return flow._replace(high=flow.value + further)
    return flow._replace(low=max(flow.value - further, 0.0))


def _basis(curve: Curve, peak: Peak, flows_seen: Sequence[tuple[float, float]]) -> str:
    """Gives the column `bep_basis`: whether the peak lies within the flows seen, and if not, what it rests on."""
    lows, highs = (sorted(side) for side in zip(*flows_seen or [(0.0, 0.0)], strict=True))
    odd = len(lows) // 10  # A few odd runs do not make a range.
    margin = max(tuning.BEP_INSIDE_BY, curve.variance(peak.gradient) ** 0.5)
    if lows[odd] + margin < peak.offset < highs[-1 - odd] - margin and curve.shape.has_learnt(EFFICIENCY):
        return "measured"
    prior_variance = float(((peak.gradient * curve.shape.prior_sd[EFFICIENCY]) ** 2).sum())
    taught_little = curve.variance(peak.gradient) > prior_variance / 2
    has_makers = maker_coefficients(curve.shape.terms, EFFICIENCY) is not None
    return "maker" if taught_little and has_makers else "extrapolated"
