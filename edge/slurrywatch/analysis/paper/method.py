"""van der Spek et al.'s method: fit each pair of days with data, and follow the BEP."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.paper.fits import EFFICIENCY_POWERS, HEAD_POWERS, Fit, Peak, best_point, fit_curve
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear_method import Rebuild, WearFindings, with_bep_coefficients
from slurrywatch.model.days import DailyMeans, WearFigures
from slurrywatch.model.estimate import UNKNOWN, Estimate
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json, Results
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import Array

# The columns of a table of points, which has a row for each sample of steady running.
_FLOW, _HEAD, _EFFICIENCY = range(3)
_STILL_NEW_MS = 7 * DAY_MS  # An overhaul this long before the record leaves the pump as new.


class _Curves(NamedTuple):
    head: Fit | None
    efficiency: Fit | None


class PaperMethod:
    """Compares the curves of the last two days with those of the first days after an overhaul. It raises no event."""

    def __init__(self, pump: Pump, maintenance: Sequence[MaintenanceEntry]) -> None:
        self._overhaul_times = [entry.time for entry in maintenance if entry.kind is MaintenanceKind.OVERHAUL]
        self._baseline_days = pump.wear.baseline_days
        self._rebuild: Rebuild | None = None
        self._first_time = 0
        self._restart_baseline()

    def _restart_baseline(self) -> None:
        self._baseline_points: list[Array] = []
        self._baseline_peaks: list[Peak] = []
        self._baseline: _Curves | None = None
        self._yesterday: Array = np.empty((0, 3))

    def close_day(self, days: Mapping[str, ScreenedDay], means: Mapping[str, DailyMeans]) -> dict[str, WearFindings]:
        """Fits the one pump's day together with the last one that had data."""
        ((pump, day),) = days.items()
        self._first_time = self._first_time or int(day.time[0])
        if not day.has_data:
            return {}
        # The day of an overhaul may hold running from before it, so the baseline starts on the next.
        done = [time for time in self._overhaul_times if time < day.time[0]]
        if done:
            self._overhaul_times = [time for time in self._overhaul_times if time not in done]
            self._rebuild = Rebuild(max(done), day.date)
            self._restart_baseline()
        return {pump: WearFindings(self._fit_day(day, means[pump].flow_coefficient), rebuild=self._rebuild)}

    def review(self) -> dict[str, Results]:
        """Gives nothing: this method never revises a day."""
        return {}

    def evidence(self, pump: str) -> Json:
        """Says how many of the baseline's days are in, and whether they show the pump as new."""
        days = self._baseline_days if self._baseline else len(self._baseline_points)
        is_new = self._rebuild is not None and self._rebuild.time >= self._first_time - _STILL_NEW_MS
        baseline = {"days": days, "needed": self._baseline_days, "start": None, "end": None}
        return {"baseline": baseline | {"reference": "new" if is_new else "record_start"}}

    def _fit_day(self, day: ScreenedDay, flow_coefficient: float) -> WearFigures:
        now = day.performance
        today = np.column_stack([now.flow_coefficient, now.head_coefficient, now.efficiency])[day.used]
        two_days = np.vstack([self._yesterday, today])
        self._yesterday = today
        curves = _fit_curves(two_days)
        peak = best_point(two_days[:, _FLOW], two_days[:, _EFFICIENCY])
        figures = peak_figures(peak, curves.head) if peak else WearFigures()
        if self._baseline is None:
            self._learn_baseline(today, peak)
            return figures
        figures = replace(
            figures,
            head_loss_pct=_loss_pct(curves.head, self._baseline.head, flow_coefficient),
            efficiency_loss_pct=_loss_pct(curves.efficiency, self._baseline.efficiency, flow_coefficient),
        )
        return self._with_drift(figures, peak) if peak and self._baseline_peaks else figures

    def _learn_baseline(self, today: Array, peak: Peak | None) -> None:
        self._baseline_points.append(today)
        if peak:
            self._baseline_peaks.append(peak)
        if len(self._baseline_points) == self._baseline_days:
            self._baseline = _fit_curves(np.vstack(self._baseline_points))
            self._baseline_points = []

    def _with_drift(self, figures: WearFigures, peak: Peak) -> WearFigures:
        efficiency = float(np.median([first.efficiency for first in self._baseline_peaks]))
        flow = float(np.median([first.flow_coefficient for first in self._baseline_peaks]))
        return replace(
            figures,
            bep_efficiency_drift_pct=_change_pct(peak.efficiency, peak.efficiency_error, efficiency),
            bep_flow_drift_pct=_change_pct(peak.flow_coefficient, peak.flow_error, flow),
        )


def peak_figures(peak: Peak, head: Fit | None) -> WearFigures:
    """Gives the columns of the BEP, from the top of an efficiency fit and the head fit of the same points."""
    figures = WearFigures(
        bep_efficiency_pct=Estimate.around(100 * peak.efficiency, 100 * peak.efficiency_error),
        bep_flow_coefficient=Estimate.around(peak.flow_coefficient, peak.flow_error),
        bep_basis="measured" if peak.measured else "extrapolated",
    )
    head_coefficient = float(head(np.array([peak.flow_coefficient]))[0]) if head else np.nan
    return with_bep_coefficients(figures, peak.flow_coefficient, head_coefficient)


def _fit_curves(points: Array) -> _Curves:
    return _Curves(
        head=fit_curve(points[:, _FLOW], points[:, _HEAD], HEAD_POWERS),
        efficiency=fit_curve(points[:, _FLOW], points[:, _EFFICIENCY], EFFICIENCY_POWERS),
    )


def _change_pct(value: float, standard_error: float, baseline: float) -> Estimate:
    return Estimate.around(100 * (value / baseline - 1), 100 * standard_error / baseline)


def _loss_pct(now: Fit | None, baseline: Fit | None, flow_coefficient: float) -> Estimate:
    duty = np.array([flow_coefficient])
    if now is None or baseline is None or baseline(duty)[0] <= 0:
        return UNKNOWN
    standard_error = float(np.hypot(now.error(duty), baseline.error(duty))[0])
    return _change_pct(float(now(duty)[0]), standard_error, float(baseline(duty)[0])).times(-1)
