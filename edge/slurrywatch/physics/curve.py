"""A maker's clear-water curve, smoothed and scaled by the affinity laws."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from slurrywatch.physics.base import Array, Value, as_value, ratio

_REACH = 0.15  # How far past its ends the curve is trusted, as a share of its span.


@dataclass(frozen=True)
class MakerCurve:
    """A pump's curve from points at one speed (rad/s): flow in m³/s, head and NPSH in m, efficiency as a fraction.

    Each method scales it to the speed asked for, and gives NaN outside `flow_range`.
    """

    speed: float
    flows: tuple[float, ...]
    heads: tuple[float, ...]
    efficiencies: tuple[float, ...] = ()
    npsh: tuple[float, ...] = ()

    def head(self, flow: Value, speed: Value) -> Value:
        """Gives the head on clear water."""
        return self._evaluate(self._head_fit, flow, speed) * (speed / self.speed) ** 2

    def efficiency(self, flow: Value, speed: Value) -> Value:
        """Gives the efficiency on clear water; NaN if the maker gave none."""
        return self._evaluate(self._efficiency_fit, flow, speed)

    def npsh_required(self, flow: Value, speed: Value) -> Value:
        """Gives the NPSH that the pump requires; NaN if the maker gave none."""
        return self._evaluate(self._npsh_fit, flow, speed) * (speed / self.speed) ** 2

    def bep_flow(self, speed: Value) -> Value:
        """Gives the flow at the best efficiency point; NaN if the maker gave no efficiency."""
        return self._bep_flow * speed / self.speed

    def flow_range(self, speed: Value) -> tuple[Value, Value]:
        """Gives the lowest and highest flow for which the curve has an answer."""
        reach = (_REACH - 1e-9) * (self.flows[-1] - self.flows[0])
        return max(self.flows[0] - reach, 0.0) * speed / self.speed, (self.flows[-1] + reach) * speed / self.speed

    def trimmed(self, share: float) -> "MakerCurve":
        """Gives the curve of an impeller with `share` times the diameter, in the same casing.

        By the trimming laws each point's flow goes with the diameter and its head with the square, and it keeps its
        efficiency. The eye is not cut, so a given flow requires the same NPSH as before.
        """
        flows = share * np.array(self.flows)
        npsh = polynomial.polyval(flows / self.flows[-1], self._npsh_fit).tolist() if self.npsh else ()
        heads = tuple(head * share**2 for head in self.heads)
        return replace(self, flows=tuple(flows.tolist()), heads=heads, npsh=tuple(npsh))

    @cached_property
    def bep_head(self) -> float:
        """The head at the best efficiency point, at the curve's own speed."""
        return float(self.head(self._bep_flow, self.speed))

    @cached_property
    def _bep_flow(self) -> float:
        if not self.efficiencies:
            return np.nan
        flows = np.linspace(self.flows[0], self.flows[-1], 2001)
        return float(flows[np.argmax(self.efficiency(flows, self.speed))])

    @cached_property
    def _head_fit(self) -> Array:
        return self._fit(self.heads, 3)

    @cached_property
    def _efficiency_fit(self) -> Array:
        return self._fit(self.efficiencies, 4)

    @cached_property
    def _npsh_fit(self) -> Array:
        return self._fit(self.npsh, 4)

    def _fit(self, values: tuple[float, ...], degree: int) -> Array:
        """Fits a polynomial by least squares. It does not interpolate, since points read off a chart are rough."""
        if not values:
            return np.array([np.nan])
        shares = np.array(self.flows) / self.flows[-1]
        return np.asarray(polynomial.polyfit(shares, values, min(degree, max(len(values) - 2, 2))), float)

    def _evaluate(self, fit: Array, flow: Value, speed: Value) -> Value:
        share = ratio(flow * self.speed, speed) / self.flows[-1]
        first = self.flows[0] / self.flows[-1]
        reach = _REACH * (1 - first)
        covered = np.greater_equal(share, max(first - reach, 0)) & np.less_equal(share, 1 + reach)
        return as_value(np.where(covered, polynomial.polyval(share, fit, tensor=False), np.nan))
