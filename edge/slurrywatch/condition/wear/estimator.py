"""Turns each day into wear figures and events."""

from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.condition.day import ScreenedDay
from slurrywatch.condition.pump import Pump
from slurrywatch.condition.results import Event, Json, Values, Work
from slurrywatch.condition.wear.baseline import Baseline
from slurrywatch.condition.wear.follower import Follower
from slurrywatch.condition.wear.runs import Run, RunCutter
from slurrywatch.condition.wear_columns import Verdict

_WARM_UP_DAYS = 7


class _EarlyDay(NamedTuple):
    runs: list[Run]
    ended_standing: bool


class TrendMethod:
    """Holds the first days back, since they define the usual duty and teach the first curve shape."""

    def __init__(self, pump: Pump, work: Sequence[Work]) -> None:
        self._pump, self._work = pump, work
        self._cutter = RunCutter()
        self._early: list[_EarlyDay] = []
        self._follower: Follower | None = None

    def close_day(self, day: ScreenedDay, measured: Values) -> Verdict:
        """`measured` holds the day's plain means and totals."""
        runs = self._cutter.cut(day)
        if not runs:
            return Verdict()
        self._early.append(_EarlyDay(runs, self._cutter.standing))
        if self._follower is None:
            if len(self._early) < min(self._pump.wear.baseline_days, _WARM_UP_DAYS):
                return Verdict()
            self._follower = Follower(self._pump, [run for early in self._early for run in early.runs], self._work)
        events: list[Event] = []
        for early in self._early:
            events += self._follower.take_day(early.runs, early.ended_standing)
        self._early = []
        verdict = self._follower.judge_day(runs, measured, self._cutter.share_running)
        return verdict._replace(events=[*events, *verdict.events])

    def evidence(self) -> Json:
        if self._follower:
            return self._follower.evidence(self._cutter.odometer)
        baseline = Baseline(self._pump.wear.baseline_days, dates=[early.runs[0].date for early in self._early])
        return {"baseline": baseline.summary()}
