"""A pump's head or efficiency curve as the estimator sees it, now or as new."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear.curves.priors import TILT
from slurrywatch.analysis.wear.curves.shape import Shape
from slurrywatch.analysis.wear.curves.terms import (
    FLOW_POWERS,
    FLOW_TERMS,
    SOLIDS,
    SPEED,
    TERMS,
    flow_powers,
)
from slurrywatch.physics.base import Array

_STEP = 0.01
_OFFSETS = np.linspace(-0.55, 0.55, 111)  # At which a peak is looked for, `_STEP` apart.
_ABSURD = 20.0  # A logarithm that only a polynomial far from its data can give.


class Duty(NamedTuple):
    """A day's mean duty, as the terms measure it: flow, solids and log speed, each from the usual."""

    offset: float
    solids: float
    speed: float
    trim: float  # The diameter of the impeller that is fitted, over the one in the config.


class Peak(NamedTuple):
    """The top of a curve, as an offset from the usual flow."""

    offset: float
    gradient: Array  # Of the offset, by coefficient.
    found: bool  # False: the curve rises to the end of what can be extrapolated.


@dataclass(frozen=True)
class Curve:
    """A curve against the offset from the usual flow, through `level` at the duty and tilted by `loss`."""

    shape: Shape
    which: int  # HEAD or EFFICIENCY.
    duty: Duty
    level: float
    loss: float = 0.0

    def rise_terms(self, offsets: Array | float) -> Array:
        """Gives [..., coefficient]: what each adds from the duty to these flows."""
        terms = np.zeros((*np.shape(offsets), TERMS + 1))
        terms[..., FLOW_TERMS] = flow_powers(offsets).T - flow_powers(self.duty.offset)
        terms[..., TILT] = self.loss * (offsets - self.duty.offset)
        return terms

    def rise(self, offsets: Array | float) -> Array:
        """Gives the logarithm of the value at these flows over that at the duty."""
        return np.asarray(self.rise_terms(offsets) @ self._coefficients)

    def values(self, offsets: Array | float, *, todays_slurry: bool) -> Array:
        """Gives the head coefficient or efficiency, on the day's slurry or on the first days'."""
        coefficients = self._coefficients
        at_duty = (
            self.shape.terms.levels[self.which] + self.level + flow_powers(self.duty.offset) @ coefficients[FLOW_TERMS]
        )
        if todays_slurry:
            at_duty += coefficients[SOLIDS] * self.duty.solids + coefficients[SPEED] * self.duty.speed
        logs = at_duty + self.rise(offsets)
        return np.asarray(np.exp(np.where(np.abs(logs) < _ABSURD, logs, np.nan)))

    def variance(self, gradient: Array) -> float:
        """Gives the variance of a figure that has this gradient by the coefficients."""
        return float(gradient @ self.shape.covariance[self.which] @ gradient)

    @property
    def slope(self) -> float:
        """d ln(value) / d ln(flow) at the duty."""
        return float(self._slope_terms(self.duty.offset) @ self._coefficients) * (1 + self.duty.offset)

    @cached_property
    def peak(self) -> Peak:
        """The first top uphill from the duty, since a polynomial may rise again far from its data."""
        rising = np.diff(self.rise(_OFFSETS)) > 0
        tops = np.flatnonzero(rising[:-1] & ~rising[1:]) + 1
        uphill = np.sign(self.slope)
        tops = tops[(_OFFSETS[tops] - self.duty.offset) * uphill > -2 * _STEP]
        if not len(tops):
            return Peak(float(_OFFSETS[-1 if uphill > 0 else 0]), np.zeros(TERMS + 1), False)
        offset = float(min(_OFFSETS[tops], key=lambda top: abs(top - self.duty.offset)))
        # One step of Newton's method finds the top between the points.
        before, at, after = (self._slope_terms(offset + side) @ self._coefficients for side in (-_STEP, 0, _STEP))
        bend = (before - after) / (2 * _STEP)
        offset += float(at / bend)
        return Peak(offset, self._slope_terms(offset) / bend, True)

    @property
    def _coefficients(self) -> Array:
        return np.asarray(self.shape.coefficients[self.which])

    def _slope_terms(self, offset: float) -> Array:
        terms = np.zeros(TERMS + 1)
        terms[FLOW_TERMS] = FLOW_POWERS * offset ** (FLOW_POWERS - 1)
        terms[TILT] = self.loss
        return terms


class NowAndNew(NamedTuple):
    """One curve as it is now, and as it was on the pump as new."""

    now: Curve
    as_new: Curve
