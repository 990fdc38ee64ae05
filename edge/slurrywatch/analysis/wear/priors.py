"""What is believed about a pump's curves before its own data speak."""

import numpy as np

from slurrywatch.analysis.duty.expected import slurry_ratios
from slurrywatch.analysis.wear.terms import (
    CHANNELS,
    EFFICIENCY,
    FLOW_POWERS,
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
_UNUSED = 1e-6

# Mean and standard deviation of the flow terms, for a centrifugal pump anywhere near its BEP.
_ANY_PUMP = {
    HEAD: ((-0.35, -0.3, -0.1, 0.0), (0.3, 0.3, 0.3, 0.3)),
    EFFICIENCY: ((0.1, -0.8, 0.1, -0.3), (0.35, 0.35, 0.4, 0.5)),
}
_MAKER_DOUBT = (0.1, 0.15, 0.2, 0.3)
_ANY_SOLIDS = (-0.4, 0.35)  # Per unit of volume fraction.
_MODEL_SOLIDS_DOUBT = 0.3
_SPEED_DOUBT = 0.08  # The affinity laws hold, but a gauge height or the motor model may be a little off.
# Wear leaks flow back to the suction, which steepens the head curve and moves the BEP to lower flow.
_HEAD_TILT = (-0.3, 0.5)
_BEP_SHIFT_PER_LOSS = (0.35, 0.3)


def shape_priors(terms: Terms) -> tuple[Array, Array]:
    """Means and standard deviations, by channel and coefficient."""
    priors = np.zeros((2, CHANNELS, TERMS + 1))
    priors[1] = _UNUSED
    for channel in (HEAD, EFFICIENCY):
        maker = maker_coefficients(terms, channel)
        priors[:, channel, :SOLIDS] = _ANY_PUMP[channel] if maker is None else (maker, _MAKER_DOUBT)
        priors[:, channel, SOLIDS] = _solids_effect(terms, channel)
        priors[1, channel, SPEED] = _SPEED_DOUBT if terms.speed_varies else _UNUSED
    priors[:, HEAD, TILT] = _HEAD_TILT
    bend = 2 * max(-priors[0, EFFICIENCY, 1], 0.3)
    priors[:, EFFICIENCY, TILT] = -bend * _BEP_SHIFT_PER_LOSS[0], bend * _BEP_SHIFT_PER_LOSS[1]
    # Pressure goes with flow squared across cyclones, and with less where part of it is lift.
    priors[:, SYSTEM, 0] = (1.5 if np.isfinite(terms.cyclones) else 1.0), 0.7
    priors[1, SYSTEM, [1, SOLIDS, SPEED]] = 0.7, 0.7, 0.3
    return priors[0], priors[1]


def maker_coefficients(terms: Terms, channel: int) -> Array | None:
    """None unless the maker's curve covers the usual duty."""
    curve = terms.pump.curve
    if curve is None:
        return None
    offsets = np.linspace(-0.5, 0.5, 41)
    values = log((curve.head if channel == HEAD else curve.efficiency)(terms.flow * (1 + offsets), terms.speed))
    at_duty, known = values[len(offsets) // 2], np.isfinite(values)
    if np.isnan(at_duty) or known.sum() < 2 * len(FLOW_POWERS):
        return None
    powers = offsets[known, None] ** FLOW_POWERS
    return np.asarray(np.linalg.lstsq(powers, values[known] - at_duty, rcond=None)[0], float)


def _solids_effect(terms: Terms, channel: int) -> tuple[float, float]:
    solids = terms.solids * np.array([0.97, 1.03]) + [0, 1e-4]
    ratios = slurry_ratios(terms.pump, np.full(2, terms.flow), np.full(2, terms.speed), solids)[channel]
    slope = float(np.diff(log(np.broadcast_to(ratios, 2)))[0] / np.diff(solids)[0])
    return (slope, max(_MODEL_SOLIDS_DOUBT, -slope / 2)) if slope < 0 else _ANY_SOLIDS
