"""Turns each day into wear figures and events."""

from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear.baseline import Baseline
from slurrywatch.analysis.wear.bep import swept_bep
from slurrywatch.analysis.wear.follower import Follower
from slurrywatch.analysis.wear.runs import Run, RunCutter
from slurrywatch.analysis.wear_method import WearFindings
from slurrywatch.model.columns import from_row
from slurrywatch.model.days import DailyMeans, EnergyFigures, WearFigures
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json

_WARM_UP_DAYS = 7


class _EarlyDay(NamedTuple):
    runs: list[Run]
    ended_standing: bool


class TrendMethod:
    """The first days define the usual duty, so each of them starts the work afresh, and events wait for the last."""

    def __init__(self, pump: Pump, work: Sequence[MaintenanceEntry]) -> None:
        self._pump, self._work = pump, work
        self._cutter = RunCutter()
        self._early: list[_EarlyDay] = []
        self._follower: Follower | None = None

    def close_day(self, day: ScreenedDay, means: DailyMeans) -> WearFindings:
        """Takes in one more day, and gives what is known at its end."""
        runs = self._cutter.cut(day)
        if not runs:
            return WearFindings()
        days = [_EarlyDay(runs, self._cutter.standing)]
        warm_up_days = min(self._pump.wear.baseline_days, _WARM_UP_DAYS)
        if self._follower is None or self._early:
            days = self._early + days
            self._follower = Follower(self._pump, [run for one in days for run in one.runs], self._work)
            self._early = days if len(days) < warm_up_days else []
        events = [event for one in days for event in self._follower.take_day(*one)]
        verdict = self._follower.judge_day(runs, means, self._cutter.share_running)
        values = verdict.values if "suspect_signals" in verdict.values else verdict.values | swept_bep(day)
        wear, energy = from_row(WearFigures, values), from_row(EnergyFigures, values)
        if self._early:
            return WearFindings(wear, energy)
        return WearFindings(wear, energy, [*events, *verdict.events], verdict.rebuilt)

    def evidence(self) -> Json:
        if self._follower:
            return self._follower.evidence(self._cutter.odometer)
        return {"baseline": Baseline(self._pump.wear.baseline_days).summary()}
