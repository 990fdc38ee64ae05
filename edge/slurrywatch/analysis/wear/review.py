"""Looks back over a group's record, and gives what has changed in its events, lives and hindsight since last time."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.change_events import fault_events, loss_events, repair_events
from slurrywatch.analysis.wear.figures import in_tenths
from slurrywatch.analysis.wear.filter.change import REBUILDS, ChangeKind
from slurrywatch.analysis.wear.filter.group_filter import GroupFilter, Model
from slurrywatch.analysis.wear.filter.hindsight import HEAD_AS_NEW, LOSS, Smoothed, smooth
from slurrywatch.analysis.wear.findings import Findings
from slurrywatch.analysis.wear.lives import Repair, find_repairs, head_loss, wear_lives
from slurrywatch.analysis.wear.pump_runs import PumpRuns
from slurrywatch.analysis.wear.summaries import RunSummary
from slurrywatch.model.estimate import UNKNOWN, Estimate
from slurrywatch.model.events import Event, EventKey
from slurrywatch.model.results import Json, Results
from slurrywatch.model.time import DAY_MS

_MOST_REPAIRS = 200


class _PumpPast:
    """What is kept of one pump between reviews."""

    def __init__(self) -> None:
        self.final_repairs: deque[Repair] = deque(maxlen=_MOST_REPAIRS)
        self.last_final_run: Smoothed | None = None
        self.first_loss = UNKNOWN
        self._given: dict[EventKey, Event] = {}
        self.repairs: list[Repair] = []
        self.lives: list[Json] = []

    def changes_to(self, events: Sequence[Event]) -> Results:
        """Gives the events that are new or changed since the last call, and withdraws those that are gone."""
        before = self._given
        self._given = {event.key: event for event in events}
        results = Results()
        results.add_events(event for key, event in self._given.items() if before.get(key) != event)
        results.withdraw(key for key in before if key not in self._given)
        return results


class Reviewer:
    """Holds the runs that hindsight may still revise, and the filter as it stood before the first of them."""

    def __init__(self, start: GroupFilter, pumps: Mapping[str, PumpRuns], findings: Findings) -> None:
        self.start = start
        self.summaries: list[RunSummary] = []
        self._pumps = pumps
        self._findings = findings
        self._pasts = {pump: _PumpPast() for pump in pumps}

    @property
    def is_full(self) -> bool:
        """Whether the oldest runs are due to become final."""
        return self.summaries[-1].run.end - self.summaries[0].run.start > tuning.MOST_HINDSIGHT_DAYS * DAY_MS

    def review(self, model: Model) -> dict[str, Results]:
        """Gives each pump's new, changed and withdrawn events, and its head loss in hindsight."""
        smoothed, _ = smooth(self.start, self.summaries, self._findings.history, model)
        return self._results(smoothed, model)

    def make_oldest_final(self, model: Model) -> dict[str, Results]:
        """Reviews, and then lets go of all but the last half year, so that memory stays bounded."""
        kept_from = self.summaries[-1].run.end - tuning.LEAST_HINDSIGHT_DAYS * DAY_MS
        last_final_date = max(one.run.date for one in self.summaries if one.run.start < kept_from)
        count = sum(one.run.date <= last_final_date for one in self.summaries)
        smoothed, self.start = smooth(self.start, self.summaries, self._findings.history, model, keep_after=count)
        results = self._results(smoothed, model)
        self.summaries = self.summaries[count:]
        self._findings.make_final(self.start.steps, max(run.summary.run.end for run in smoothed[:count]))
        for pump, past in self._pasts.items():
            final = [run for run in smoothed[:count] if run.summary.run.pump == pump]
            if final:
                past.last_final_run = final[-1]
                newly_final = past.repairs[len(past.final_repairs) :]
                past.final_repairs += [repair for repair in newly_final if repair.run.date <= last_final_date]
        # What is no longer found is final, and must not pass for withdrawn.
        for pump, again in self._results(smoothed[count:], model).items():
            results[pump].add_events(again.events)
        return results

    def evidence(self, pump: str) -> Json:
        """Gives the pump's lives and repairs as of the last review, and what its losses are measured against."""
        runs, past = self._pumps[pump], self._pasts[pump]
        is_new = runs.is_declared_new or any(repair.shows_new for repair in past.repairs)
        dates = [day.isoformat() for day in runs.baseline_dates]
        baseline = {
            "days": len(dates),
            "needed": runs.pump.wear.baseline_days,
            "start": dates[0] if dates else None,
            "end": dates[-1] if dates else None,
            "reference": "new" if is_new else "record_start",
        }
        return {"baseline": baseline, "lives": past.lives, "repairs": [repair.to_json() for repair in past.repairs]}

    def _results(self, smoothed: Sequence[Smoothed], model: Model) -> dict[str, Results]:
        results = {}
        for pump, runs in self._pumps.items():
            own = self._against_new([run for run in smoothed if run.summary.run.pump == pump], runs)
            events = list(fault_events(pump, self._findings, model.states, runs.entries))
            events += self._revise_lives(own, runs, model)
            results[pump] = self._pasts[pump].changes_to(events)
            results[pump].hindsight = _by_day(own, runs)
        return results

    def _revise_lives(self, own: list[Smoothed], runs: PumpRuns, model: Model) -> list[Event]:
        """Finds a pump's repairs and lives afresh, and gives the events of its repairs and sudden losses."""
        past = self._pasts[runs.pump.id]
        if past.last_final_run:
            own = [past.last_final_run, *own]
        elif own:
            past.first_loss = head_loss(own[0])
        if not own or runs.first_run is None:
            return []
        repairs = find_repairs(own, self._findings.changes, self._findings.history.changes)
        past.repairs = [*past.final_repairs, *repairs]
        lives = wear_lives(runs.first_run, past.first_loss, past.repairs, own[-1], runs.cutter.odometer)
        past.lives = [life.to_json() for life in lives]
        return [*repair_events(past.repairs, model.states), *loss_events(own, self._findings, repairs, model.states)]

    def _against_new(self, own: list[Smoothed], runs: PumpRuns) -> list[Smoothed]:
        """Adds to the runs before a pump's first rebuild the wear that it has turned out to have had at the start."""
        rebuilds = [one for one in self._findings.history.changes if one.kind in REBUILDS and one.owner == runs.pump.id]
        if not rebuilds or rebuilds[0].kind is not ChangeKind.NEW_LEVEL or runs.is_declared_new:
            return own
        before = [run for run in own if run.step < rebuilds[0].step]
        if len(before) == len(own):
            return own
        as_new = own[len(before)]
        shifted = []
        for run in before:
            means, variances = run.means.copy(), run.variances.copy()
            means[LOSS] += as_new.means[HEAD_AS_NEW] - run.means[HEAD_AS_NEW]
            variances[LOSS] += as_new.variances[HEAD_AS_NEW]
            shifted.append(replace(run, means=means, variances=variances))
        return shifted + own[len(before) :]


def _by_day(own: Sequence[Smoothed], runs: PumpRuns) -> dict[date, Estimate]:
    """Gives the head loss at each day's last run, in percent. There is none until figures have begun."""
    if runs.days <= runs.pump.wear.baseline_days:
        return {}
    return {run.summary.run.date: in_tenths(head_loss(run).times(100)) for run in own}
