"""The points and fits of van der Spek et al.'s four-plot, for the last two days with data."""

import math

import numpy as np

from slurrywatch.analysis.paper.fits import EFFICIENCY_POWERS, HEAD_POWERS, Fit, best_point, fit_curve
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.physics import similarity
from slurrywatch.physics.base import Array

_POINTS_A_DAY = 144
_LINE_POINTS = 25


class FourPlot:
    """Keeps a thinned sample of the last two days with data, and fits it on request."""

    def __init__(self) -> None:
        self._days: list[tuple[str, Array]] = []

    def add(self, day: ScreenedDay) -> None:
        """Adds a day with data, and forgets the day before the last."""
        now = day.performance
        cyclones = day.screening.samples.column(Signal.CYCLONES_OPEN)
        rows = np.flatnonzero(day.used)
        rows = rows[:: math.ceil(len(rows) / _POINTS_A_DAY)]
        columns = now.flow_coefficient, now.head_coefficient, now.efficiency, cyclones
        self._days = [*self._days[-1:], (day.date.isoformat(), np.array([column[rows] for column in columns]))]

    def evidence(self) -> Json | None:
        """Gives the points, fits and BEP to draw. `low` and `high` bound the band that holds 95 % of new points."""
        if not self._days:
            return None
        flow, head, efficiency, cyclones = np.hstack([table for _, table in self._days])
        head_fit = fit_curve(flow, head, HEAD_POWERS)
        efficiency_fit = fit_curve(flow, efficiency, EFFICIENCY_POWERS)
        line = np.linspace(flow.min(), flow.max(), _LINE_POINTS)
        fits = {
            name: _numbers(line, _band_edge(head_fit, line, side), _band_edge(efficiency_fit, line, side))
            for name, side in (("line", 0), ("low", -1), ("high", 1))
        }
        bep = None
        if head_fit and (peak := best_point(flow, efficiency)):
            at = np.array([peak.flow_coefficient])
            bep = {name: values[0] for name, values in _numbers(at, head_fit(at), np.array([peak.efficiency])).items()}
            bep["measured"] = peak.measured
        points = {**_numbers(flow, head, efficiency), "cyclones_open": cyclones}
        return {"dates": [day for day, _ in self._days], "points": points, "fits": fits, "bep": bep}


def _band_edge(fit: Fit | None, flow: Array, side: int) -> Array:
    """Gives the lower edge of the fit's band for a `side` of -1, the upper for 1, and the fit itself for 0."""
    if fit is None:
        return np.full(len(flow), np.nan)
    return fit(flow) + side * fit.prediction_band(flow)


def _numbers(flow: Array, head: Array, efficiency: Array) -> Json:
    return {
        "flow_coefficient": flow,
        "head_coefficient": head,
        "efficiency_pct": 100 * efficiency,
        **similarity.derived_numbers(flow, head),
    }
