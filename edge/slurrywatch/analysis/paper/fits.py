"""The curve fits of van der Spek et al.: a parabola for head, a cubic through the origin for efficiency."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.model.estimate import NORMAL_95
from slurrywatch.physics.base import Array

HEAD_POWERS = (0, 1, 2)
EFFICIENCY_POWERS = (1, 2, 3)
_LEAST_POINTS = 8
_NEAR_PEAK = 0.4  # The second fit takes the flows within this share of the peak's.
_FURTHEST_PEAK = 1.5  # Times the flow seen; a peak further out is an accident of the noise.


@dataclass(frozen=True)
class Fit:
    """A least-squares polynomial in flow coefficient, which is divided by `scale` to keep it well conditioned."""

    powers: tuple[int, ...]
    scale: float
    coefficients: Array
    covariance: Array
    scatter: float
    flow_range: tuple[float, float]

    def terms(self, flow_coefficient: Array) -> Array:
        """Gives a row of powers for each flow coefficient."""
        return np.asarray((flow_coefficient[:, None] / self.scale) ** np.array(self.powers))

    def __call__(self, flow_coefficient: Array) -> Array:
        return self.terms(flow_coefficient) @ self.coefficients

    def error(self, flow_coefficient: Array) -> Array:
        """Gives the standard error of the fitted line."""
        terms = self.terms(flow_coefficient)
        return np.asarray(np.sqrt(np.maximum(np.sum(terms @ self.covariance * terms, axis=1), 0)))

    def prediction_band(self, flow_coefficient: Array) -> Array:
        """Gives the half-width of the band that holds 95 % of new points."""
        return np.asarray(NORMAL_95 * np.hypot(self.error(flow_coefficient), self.scatter))


@dataclass(frozen=True)
class Peak:
    """The top of an efficiency fit, with standard errors."""

    flow_coefficient: float
    flow_error: float
    efficiency: float
    efficiency_error: float
    measured: bool  # The data reach clearly past it on both sides.


def fit_curve(flow_coefficient: Array, values: Array, powers: tuple[int, ...]) -> Fit | None:
    """Fits those powers of the flow coefficient by least squares.

    None if the points are too few, or all at one flow.
    """
    known = np.isfinite(flow_coefficient) & np.isfinite(values)
    flows, values = flow_coefficient[known], values[known]
    if len(flows) < _LEAST_POINTS or np.ptp(flows) <= 1e-3 * flows.max():
        return None
    scale = float(flows.mean())
    terms = (flows[:, None] / scale) ** np.array(powers)
    inverse = np.linalg.pinv(terms)
    coefficients = inverse @ values
    variance = float(np.sum((values - terms @ coefficients) ** 2)) / (len(flows) - len(powers))
    seen = float(flows.min()), float(flows.max())
    return Fit(powers, scale, coefficients, variance * inverse @ inverse.T, variance**0.5, seen)


def best_point(flow_coefficient: Array, efficiency: Array) -> Peak | None:
    """Finds the best efficiency point of the samples, or None if they show none.

    One cubic cannot follow a curve from shut-off to run-out, so a wide range is fitted again near its peak.
    """
    fit = fit_curve(flow_coefficient, efficiency, EFFICIENCY_POWERS)
    peak = efficiency_peak(fit) if fit else None
    if peak is None or not peak.measured:
        return peak
    near = np.abs(flow_coefficient / peak.flow_coefficient - 1) < _NEAR_PEAK
    closer = None if near.all() else fit_curve(flow_coefficient[near], efficiency[near], EFFICIENCY_POWERS)
    return (efficiency_peak(closer) if closer else None) or peak


def efficiency_peak(fit: Fit) -> Peak | None:
    """Finds the cubic's maximum analytically, with errors by the delta method. None if it has none near the data."""
    linear, square, cube = fit.coefficients
    discriminant = square**2 - 3 * linear * cube
    if discriminant <= 0 or np.sqrt(discriminant) <= square:
        return None
    top = linear / (np.sqrt(discriminant) - square)
    flow = np.array([top * fit.scale])
    low, high = fit.flow_range
    if not low / _FURTHEST_PEAK < flow[0] < high * _FURTHEST_PEAK:
        return None
    gradient = np.array([1, 2 * top, 3 * top**2]) / (2 * np.sqrt(discriminant))
    flow_error = float(np.sqrt(max(gradient @ fit.covariance @ gradient, 0))) * fit.scale
    margin = NORMAL_95 * flow_error
    measured = bool(low < flow[0] - margin and flow[0] + margin < high)
    return Peak(float(flow[0]), flow_error, float(fit(flow)[0]), float(fit.error(flow)[0]), measured)
