"""Reads each day's figures off the tracker, once the first days are in."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.wear import bep, forecast
from slurrywatch.analysis.wear.curves import Curve, Duty
from slurrywatch.analysis.wear.drawing import curve_chart
from slurrywatch.analysis.wear.energy import EnergyAccount
from slurrywatch.analysis.wear.lives import Lives
from slurrywatch.analysis.wear.logbook import Logbook
from slurrywatch.analysis.wear.losses import Figure, around, change_variance, loss
from slurrywatch.analysis.wear.runs import Odometer, Run
from slurrywatch.analysis.wear.terms import EFFICIENCY, HEAD, SOLIDS, SPEED, Terms
from slurrywatch.analysis.wear.thresholds import Finding, Thresholds
from slurrywatch.analysis.wear.tracker import Tracker
from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.columns import Row
from slurrywatch.model.days import DailyMeans
from slurrywatch.model.events import Event
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json
from slurrywatch.model.time import DAY_MS
from slurrywatch.physics.base import RPM, Array


class Verdict(NamedTuple):
    """The findings for one day, by column name."""

    values: Row
    events: Sequence[Event] = ()
    rebuilt: bool = False


class Follower:
    def __init__(self, pump: Pump, first_runs: Sequence[Run], work: Sequence[MaintenanceEntry]) -> None:
        self._pump = pump
        self._tracker = Tracker(Terms.around(pump, first_runs), first_runs)
        self._logbook, self._lives = Logbook(work, first_runs[0]), Lives(pump.id, first_runs[0])
        self._energy, self._thresholds = EnergyAccount(pump.wear, first_runs[0].start / DAY_MS), Thresholds(pump)
        self._baseline = self._tracker.baseline
        self._speed_limit = pump.wear.max_speed
        if math.isnan(self._speed_limit) and pump.motor.vfd:
            self._speed_limit = pump.motor.rated_speed / pump.motor.speed_ratio
        self._curves: list[tuple[Curve, Curve]] = []

    def take_day(self, runs: Sequence[Run], ended_standing: bool) -> list[Event]:
        events = []
        for run in runs:
            work = self._logbook.due(run, stop_follows=run is not runs[-1] or ended_standing)
            steps, found = self._tracker.take(run, work)
            events += [*found, *(event for step in steps for event in self._lives.note(step))]
        return events + self._tracker.end_day()

    def judge_day(self, runs: Sequence[Run], means: DailyMeans, share_running: float) -> Verdict:
        tracker, last = self._tracker, runs[-1]
        corrections = tracker.reader.corrections
        values = self._speed_left(means.speed_rpm * RPM)
        if corrections.faults:
            values["suspect_signals"] = " ".join(corrections.faults)
        if tracker.in_doubt:
            return Verdict(values)
        estimate = tracker.estimate(float(np.mean([run.wear_clock for run in runs])))
        unknown = np.where(corrections.distrusted, np.nan, 0.0)
        estimate = estimate._replace(level=estimate.level + unknown, change=estimate.change + unknown)
        new_baseline, self._baseline = tracker.baseline is not self._baseline, tracker.baseline
        events, rebuilt = self._lives.close_day(last.end, estimate, new_baseline=new_baseline)
        if rebuilt:
            self._energy.restart_life(last.middle)
        energy = means.energy_kwh / math.exp(corrections.log_gain(self._pump.power_signal))
        self._energy.note_energy(energy, means.hours_running)
        rows = np.concatenate([tracker.rows(run)[:, HEAD, 1:] for run in runs])
        rows = rows[np.isfinite(rows[:, 0])]
        if len(rows):
            values |= self._curve_values(estimate, rows, energy, last)
        if self._compares(last) and loss(estimate, HEAD).known:
            finding = self._find(estimate, last, share_running)
            values |= finding.days_to_limit.columns("days_to_limit")
            values |= finding.days_to_cheapest_rebuild.columns("days_to_cheapest_rebuild")
            rate = around(-float(estimate.rate[HEAD]), float(estimate.rate_variance[HEAD]))
            values |= rate.columns("head_loss_rate_pct", 3000 * share_running * (1 - finding.head_loss.value))
            # A sudden loss has its own event, and may pass.
            if tracker.settled and not self._lives.just_lost:
                events += self._thresholds.close_day(finding, last.end, self._lives.renewed)
        return Verdict(values, events, rebuilt)

    def evidence(self, odometer: Odometer) -> Json:
        return {
            "baseline": self._tracker.baseline.summary(),
            "lives": self._lives.summary(odometer),
            "curves": curve_chart(self._curves[HEAD], self._curves[EFFICIENCY], self._tracker.flows_seen)
            if self._curves
            else None,
        }

    def _compares(self, run: Run) -> bool:
        """A rebuilt pump is compared with its new baseline from the start, so that its alerts clear."""
        return not (self._baseline.first and self._baseline.learning(run.date))

    def _curve_values(self, estimate: Estimate, rows: Array, energy: float, last: Run) -> Row:
        reader, duty = self._tracker.reader, Duty(*rows[:, [0, SOLIDS, SPEED]].mean(axis=0).tolist())
        curves = [
            (
                Curve(reader.terms, reader.shape, channel, duty, level, -change),
                Curve(reader.terms, reader.shape, channel, duty, level - change),
            )
            for channel, level, change in zip((HEAD, EFFICIENCY), estimate.level, estimate.change, strict=False)
        ]
        (head, _), (efficiency, first_efficiency) = curves
        self._curves = curves if math.isfinite(head.level) else self._curves
        head_loss, efficiency_loss = loss(estimate, HEAD), loss(estimate, EFFICIENCY)
        values = bep.makers_bep(self._pump)
        if efficiency_loss.known:
            variance = float(estimate.level_variance[EFFICIENCY])
            values = bep.bep_values(efficiency, head, variance, self._tracker.flows_seen)
        if not self._compares(last):
            return values
        figures = {"head_loss_pct": head_loss, "efficiency_loss_pct": efficiency_loss}
        for (name, figure), hidden in zip(figures.items(), reader.corrections.hidden_loss, strict=False):
            values |= figure._replace(high=figure.high + hidden).columns(name, 100)
        if head_loss.known:
            # At a fixed flow, head goes with speed squared, and with more where the curve falls.
            extra_speed = Figure(*((1 - end) ** (-1 / (2 - min(head.slope, 0))) - 1 for end in head_loss))
            values |= extra_speed.columns("extra_speed_pct", 100)
        if efficiency_loss.known:
            values |= bep.drift_values(efficiency, first_efficiency, change_variance(estimate, EFFICIENCY))
            values |= self._energy.close_day(energy, efficiency_loss, first_efficiency, rows[:, 0])
        return values

    def _find(self, estimate: Estimate, last: Run, share_running: float) -> Finding:
        return Finding(
            last.date,
            loss(estimate, HEAD),
            forecast.days_to_limit(estimate, self._pump.wear.head_loss_limit, share_running),
            self._energy.wear_waste,
            self._energy.days_to_cheapest_rebuild(last.middle, estimate, share_running),
        )

    def _speed_left(self, speed: float) -> Row:
        if math.isnan(self._pump.wear.max_speed) and speed > 1.02 * self._speed_limit:
            self._speed_limit = math.nan  # This drive runs above the rated speed, so that is not its limit.
        return {"speed_left_pct": 100 * (1 - speed / self._speed_limit)}
