"""van der Spek et al.'s method: fit each pair of days with data, and follow the BEP."""

from collections.abc import Sequence

import numpy as np

from slurrywatch.analysis.paper.fits import EFFICIENCY_POWERS, HEAD_POWERS, Fit, Peak, best_point, fit_curve
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear_method import Verdict, coefficients_at_bep
from slurrywatch.model.columns import Row
from slurrywatch.model.estimate import NORMAL_95
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json, interval
from slurrywatch.physics.base import Array


class PaperMethod:
    def __init__(self, pump: Pump, work: Sequence[MaintenanceEntry]) -> None:
        self._overhauls = [entry.time for entry in work if entry.kind is MaintenanceKind.OVERHAUL]
        self._baseline_days = pump.wear.baseline_days
        self._yesterday: Array = np.empty((0, 3))
        self._restart_baseline()

    def _restart_baseline(self) -> None:
        self._baseline_rows: list[Array] = []
        self._baseline_peaks: list[Peak] = []
        self._baseline: tuple[Fit | None, Fit | None] | None = None
        self._yesterday = self._yesterday[:0]

    def close_day(self, day: ScreenedDay, measured: Row) -> Verdict:
        if not day.has_data:
            return Verdict()
        # The day of an overhaul may hold running from before it.
        to_come = [time for time in self._overhauls if time >= day.time[0]]
        rebuilt, self._overhauls = len(to_come) < len(self._overhauls), to_come
        if rebuilt:
            self._restart_baseline()
        return Verdict(self._fit_day(day), rebuilt=rebuilt)

    def evidence(self) -> Json:
        days = self._baseline_days if self._baseline else len(self._baseline_rows)
        return {"baseline": {"days": days, "needed": self._baseline_days, "start": None, "end": None}}

    def _fit_day(self, day: ScreenedDay) -> Row:
        now = day.performance
        today = np.column_stack([now.flow_coefficient, now.head_coefficient, now.efficiency])[day.used]
        both, self._yesterday = np.vstack([self._yesterday, today]), today
        head, efficiency = _fit_both(both)
        peak = best_point(both[:, 0], both[:, 2])
        values = peak_values(peak, head) if peak else {}
        if self._baseline is None:
            self._learn_baseline(today, peak)
            return values
        duty = np.array([day.mean(now.flow_coefficient)])
        values |= _loss("head_loss_pct", head, self._baseline[0], duty)
        values |= _loss("efficiency_loss_pct", efficiency, self._baseline[1], duty)
        return values | (self._drift(peak) if peak and self._baseline_peaks else {})

    def _learn_baseline(self, today: Array, peak: Peak | None) -> None:
        self._baseline_rows.append(today)
        self._baseline_peaks += [peak] if peak else []
        if len(self._baseline_rows) == self._baseline_days:
            self._baseline = _fit_both(np.vstack(self._baseline_rows))
            self._baseline_rows = []

    def _drift(self, peak: Peak) -> Row:
        efficiency = float(np.median([first.efficiency for first in self._baseline_peaks]))
        flow = float(np.median([first.flow_coefficient for first in self._baseline_peaks]))
        return {
            **_change("bep_efficiency_drift_pct", peak.efficiency, peak.efficiency_error, efficiency),
            **_change("bep_flow_drift_pct", peak.flow_coefficient, peak.flow_error, flow),
        }


def _fit_both(rows: Array) -> tuple[Fit | None, Fit | None]:
    return fit_curve(rows[:, 0], rows[:, 1], HEAD_POWERS), fit_curve(rows[:, 0], rows[:, 2], EFFICIENCY_POWERS)


def peak_values(peak: Peak, head: Fit | None) -> Row:
    head_coefficient = float(head(np.array([peak.flow_coefficient]))[0]) if head else np.nan
    return {
        **interval("bep_efficiency_pct", 100 * peak.efficiency, 100 * NORMAL_95 * peak.efficiency_error),
        **interval("bep_flow_coefficient", peak.flow_coefficient, NORMAL_95 * peak.flow_error),
        "bep_basis": "measured" if peak.measured else "extrapolated",
        **coefficients_at_bep(peak.flow_coefficient, head_coefficient),
    }


def _change(name: str, value: float, error: float, baseline: float) -> Row:
    return interval(name, 100 * (value / baseline - 1), 100 * NORMAL_95 * error / baseline)


def _loss(name: str, now: Fit | None, baseline: Fit | None, duty: Array) -> Row:
    if now is None or baseline is None or baseline(duty)[0] <= 0:
        return {}
    before = float(baseline(duty)[0])
    error = float(np.hypot(now.error(duty), baseline.error(duty))[0])
    return interval(name, 100 * (1 - float(now(duty)[0]) / before), 100 * NORMAL_95 * error / before)
