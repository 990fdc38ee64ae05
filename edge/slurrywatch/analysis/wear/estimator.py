"""The wear estimate of a group of pumps that share instruments, a day at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.condition import Condition, condition_of
from slurrywatch.analysis.wear.figures import PumpFigures
from slurrywatch.analysis.wear.filter.beam import History
from slurrywatch.analysis.wear.filter.change import NEW_PARTS, ChangeKind
from slurrywatch.analysis.wear.filter.group_filter import GroupFilter, Model
from slurrywatch.analysis.wear.filter.noise import Noise
from slurrywatch.analysis.wear.filter.observations import GAINS, SOUND, channel_values
from slurrywatch.analysis.wear.filter.states import States, instrument_signals
from slurrywatch.analysis.wear.findings import Findings
from slurrywatch.analysis.wear.pump_runs import PumpRuns
from slurrywatch.analysis.wear.review import Reviewer
from slurrywatch.analysis.wear.summaries import RunSummary
from slurrywatch.analysis.wear_method import Rebuild, WearFindings
from slurrywatch.model.days import DailyMeans
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json, Results


class WearEstimator:
    """The default wear method. The package's docstring outlines it."""

    def __init__(self, pumps: Sequence[Pump], logs: Mapping[str, Sequence[MaintenanceEntry]]) -> None:
        self._states = States(pumps)
        self._runs = {pump.id: PumpRuns(pump, logs.get(pump.id, ())) for pump in pumps}
        self._figures = {pump: PumpFigures(runs) for pump, runs in self._runs.items()}
        self._noise = Noise(list(self._runs))
        self._filter = GroupFilter.at_start(self._states)
        self._findings = Findings(self._states)
        self._reviewer = Reviewer(self._filter.copy(), self._runs, self._findings)
        self._final_rebuilds: dict[str, Rebuild] = {}
        self._unreported = {pump: Results() for pump in self._runs}  # Made final since the last review.
        self._days = 0  # On which any pump had data.

    def close_day(self, days: Mapping[str, ScreenedDay], means: Mapping[str, DailyMeans]) -> dict[str, WearFindings]:
        """Takes in one day of each pump that has samples on it, and gives the findings of those with data."""
        summaries = [summary for pump, day in days.items() for summary in self._runs[pump].summarise_day(day)]
        if not summaries:
            return {}
        summaries.sort(key=lambda summary: summary.run.middle)
        self._days += 1
        self._reviewer.summaries += summaries
        first_step = self._filter.steps + 1
        if self._is_replay_due():
            self._replay()
        else:
            self._note_noise(summaries)
            self._noise.learn()
            self._take(summaries)
        findings = {}
        for pump, condition in self._weigh_day(summaries).items():
            findings[pump] = self._findings_of(pump, days[pump], means[pump], condition)
            if self._was_calm(pump, first_step):
                self._runs[pump].learn_curves(condition.head.loss.mean, condition.efficiency.loss.mean)
        if self._reviewer.is_full:
            self._make_oldest_final()
        return findings

    def review(self) -> dict[str, Results]:
        """Gives the events and the hindsight that have changed since the last review."""
        results = self._unreported
        self._unreported = {pump: Results() for pump in self._runs}
        for pump, found in self._reviewer.review(self._model).items():
            results[pump].extend(found)
        return results

    def evidence(self, pump: str) -> Json:
        """Gives a pump's baseline, lives and repairs as of the last review, and its latest curves and forecast."""
        return self._reviewer.evidence(pump) | self._figures[pump].evidence()

    @property
    def _model(self) -> Model:
        shapes = {pump: runs.shape for pump, runs in self._runs.items() if runs.shape}
        declared_new = frozenset(pump for pump, runs in self._runs.items() if runs.is_declared_new)
        return Model(self._states, shapes, self._noise, declared_new)

    def _take(self, summaries: Sequence[RunSummary]) -> None:
        model = self._model
        for summary in summaries:
            self._filter.take(summary, model)

    def _weigh_day(self, summaries: Sequence[RunSummary]) -> dict[str, Condition]:
        """Updates what is reported after these runs, and gives the condition of each pump that made one."""
        beam = self._filter.beam
        mean, covariance = beam.pooled()
        if self._days >= tuning.FIRST_REPLAY_DAY:
            self._findings.update(beam, mean, covariance, max(summary.run.end for summary in summaries))
        else:
            self._findings.history = beam.histories[0]
        meter_errors = beam.weights @ GAINS[beam.gains] + self._states.meter_errors(mean)
        pumps = dict.fromkeys(summary.run.pump for summary in summaries)
        return {one: condition_of(self._runs[one].pump, self._states, mean, covariance, meter_errors) for one in pumps}

    def _note_noise(self, summaries: Sequence[RunSummary]) -> None:
        """Notes one day's channels, from each pump's longest run."""
        shapes = self._model.shapes
        values = {}
        for summary in sorted(summaries, key=lambda summary: summary.blocks.max()):
            pump = summary.run.pump
            own = channel_values(summary, shapes[pump])
            values.update({(pump, channel): value for channel, value in own.items()})
        self._noise.add_day(summaries[0].run.date.toordinal(), values)

    def _pumps_to_settle(self) -> list[PumpRuns]:
        """Gives the pumps that have now run for long enough to fix their usual duty."""
        return [runs for runs in self._runs.values() if not runs.is_settled and runs.days >= tuning.FIRST_REPLAY_DAY]

    def _is_replay_due(self) -> bool:
        """Tells whether to replay: in the first weeks, when most is learnt, and for a pump that joins later."""
        if self._days > max(tuning.REPLAY_DAYS):
            return bool(self._pumps_to_settle())
        return self._days in tuning.REPLAY_DAYS

    def _replay(self) -> None:
        """Works all the runs that are not yet final again, with the curves and noise as they are now known."""
        summaries = self._reviewer.summaries
        for runs in self._pumps_to_settle():
            afresh = {summary.run.start: summary for summary in runs.settle()}
            summaries[:] = [afresh[one.run.start] if one.run.pump == runs.pump.id else one for one in summaries]
        self._noise = Noise(list(self._runs))
        for day in sorted({summary.run.date for summary in summaries}):
            self._note_noise([summary for summary in summaries if summary.run.date == day])
        self._noise.learn()
        final = tuple(one for one in self._filter.beam.histories[0].changes if one.step <= self._reviewer.start.steps)
        self._filter = self._reviewer.start.copy()
        self._filter.beam = replace(self._filter.beam, histories=[History(past=final)])
        self._take(summaries)

    def _findings_of(self, pump: str, day: ScreenedDay, means: DailyMeans, condition: Condition) -> WearFindings:
        config = self._runs[pump].pump
        suspects = [one for one in instrument_signals(config) if config.tag(one) in self._findings.suspect_tags]
        return self._figures[pump].close_day(day, means, condition, suspects, self._last_rebuild(pump))

    def _last_rebuild(self, pump: str) -> Rebuild | None:
        """Gives the last time that the pump is known to have got new parts, by the data or else by the log."""
        own = [finding.change for finding in self._findings.changes if finding.change.owner == pump]
        found = next((change for change in reversed(own) if change.kind in NEW_PARTS), None)
        for step, summary in reversed(list(enumerate(self._reviewer.summaries, self._reviewer.start.steps + 1))):
            run = summary.run
            if found and found.step == step:
                return Rebuild(found.time, run.date)
            if not run.entries:
                continue
            is_logged = run.pump == pump and any(entry.kind.fits_impeller for entry in run.entries)
            is_found = found is not None and abs(run.start - found.time) <= tuning.SAME_WORK_MS
            if is_logged and not is_found and run is not self._runs[pump].first_run:
                return Rebuild(run.stop.end if run.stop else run.start, run.date)
        return self._final_rebuilds.get(pump)

    def _was_calm(self, pump: str, first_step: int) -> bool:
        """Tells whether today's runs are free of faults and steps in the likeliest history."""
        beam = self._filter.beam
        uses = np.array([pump in meter.signals for meter in self._states.meters])
        today = [one for one in beam.histories[0].recent if one.step >= first_step and one.owner == pump]
        has_step = any(change.kind is not ChangeKind.PROCESS for change in today)
        return not (has_step or (beam.gains[0, uses] != SOUND).any())

    def _make_oldest_final(self) -> None:
        self._final_rebuilds = {pump: last for pump in self._runs if (last := self._last_rebuild(pump))}
        for pump, found in self._reviewer.make_oldest_final(self._model).items():
            self._unreported[pump].extend(found)
        self._filter.forget_until(self._reviewer.start.steps, keep=self._findings.open_faults)
