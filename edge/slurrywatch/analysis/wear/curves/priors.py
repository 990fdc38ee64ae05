"""What is believed about a pump's curves before any is learnt from its own data."""

import numpy as np

from slurrywatch.analysis.duty.expected import slurry_ratios
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.terms import (
    CURVES,
    EFFICIENCY,
    FLOW,
    FLOW_POWERS,
    FLOW_SQUARED,
    FLOW_TERMS,
    HEAD,
    SOLIDS,
    SPEED,
    SYSTEM,
    TERMS,
    Terms,
    log,
)
from slurrywatch.physics.base import Array

TILT = TERMS  # One coefficient more than there are terms: how the slope changes per unit of loss.
_UNUSED_SD = 1e-6


def shape_priors(terms: Terms) -> tuple[Array, Array]:
    """Gives the means and standard deviations of the coefficients, each as [curve, coefficient]."""
    means = np.zeros((CURVES, TERMS + 1))
    sds = np.full((CURVES, TERMS + 1), _UNUSED_SD)
    for curve, any_pump in ((HEAD, tuning.ANY_HEAD_CURVE), (EFFICIENCY, tuning.ANY_EFFICIENCY_CURVE)):
        maker = maker_coefficients(terms, curve)
        means[curve, FLOW_TERMS], sds[curve, FLOW_TERMS] = any_pump if maker is None else (maker, tuning.MAKER_CURVE_SD)
        means[curve, SOLIDS], sds[curve, SOLIDS] = _solids_effect(terms, curve)
        if terms.speed_varies:
            sds[curve, SPEED] = tuning.SPEED_EFFECT_SD
    means[HEAD, TILT], sds[HEAD, TILT] = tuning.HEAD_TILT
    # A tilt moves the top of a parabola by the tilt over the parabola's bend.
    bend = 2 * max(-means[EFFICIENCY, FLOW_SQUARED], tuning.LEAST_EFFICIENCY_BEND)
    shift, shift_sd = tuning.BEP_SHIFT
    means[EFFICIENCY, TILT], sds[EFFICIENCY, TILT] = -bend * shift, bend * shift_sd
    has_cyclones = np.isfinite(terms.cyclones)
    means[SYSTEM, FLOW], sds[SYSTEM, FLOW] = tuning.CYCLONE_FLOW_EFFECT if has_cyclones else tuning.LINE_FLOW_EFFECT
    sds[SYSTEM, [FLOW_SQUARED, SOLIDS, SPEED]] = tuning.SYSTEM_OTHER_SD
    return means, sds


def maker_coefficients(terms: Terms, curve: int) -> Array | None:
    """Fits the flow terms to the maker's curve. None unless that covers the usual duty."""
    maker = terms.pump.curve
    if maker is None:
        return None
    offsets = np.linspace(-0.5, 0.5, 41)
    values = log((maker.head if curve == HEAD else maker.efficiency)(terms.flow * (1 + offsets), terms.speed))
    at_duty, known = values[len(offsets) // 2], np.isfinite(values)
    if np.isnan(at_duty) or known.sum() < 2 * len(FLOW_POWERS):
        return None
    powers = offsets[known, None] ** FLOW_POWERS
    return np.asarray(np.linalg.lstsq(powers, values[known] - at_duty, rcond=None)[0], float)


def _solids_effect(terms: Terms, curve: int) -> tuple[float, float]:
    """Gives the slope of the pump's derating model at the usual solids, and its standard deviation."""
    # Just under and just over the usual, and apart even where that is zero.
    solids = terms.solids * np.array([0.97, 1.03]) + [0, 1e-4]
    head, efficiency = slurry_ratios(terms.pump, np.full(2, terms.flow), np.full(2, terms.speed), solids)
    ratios = head if curve == HEAD else efficiency
    slope = float(np.diff(log(np.broadcast_to(ratios, 2)))[0] / np.diff(solids)[0])
    return (slope, max(tuning.DERATING_MODEL_SD, -slope / 2)) if slope < 0 else tuning.ANY_SOLIDS_EFFECT
