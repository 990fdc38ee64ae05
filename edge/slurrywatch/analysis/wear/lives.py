"""A pump's repairs, from the data and the log together, and its wear lives from one to the next."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.change import REBUILDS, REPAIRS, Change, ChangeKind
from slurrywatch.analysis.wear.filter.hindsight import EFFICIENCY_LEVEL, HEAD_LEVEL, LOSS, Smoothed
from slurrywatch.analysis.wear.findings import Finding
from slurrywatch.analysis.wear.losses import Normal, relative_change, share_lost, with_model_error
from slurrywatch.analysis.wear.runs import Odometer, Run, Stop
from slurrywatch.model.estimate import NORMAL_95, UNKNOWN, Estimate
from slurrywatch.model.lives import Life
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.results import Json
from slurrywatch.model.time import DAY_MS, TimeMs

_BIGGEST_FIRST = (MaintenanceKind.OVERHAUL, MaintenanceKind.IMPELLER, MaintenanceKind.CLEARANCE)
_LOGGED_LATE_MS = 2 * DAY_MS  # After the stop in which the work was done, at most.


@dataclass(frozen=True)
class Step:
    """How a pump differed across a change, in hindsight. All are shares, and gains are rises."""

    loss_before: Estimate
    loss_after: Estimate
    head_gain: Estimate
    efficiency_gain: Estimate


@dataclass(frozen=True)
class Repair:
    """Work on a pump that was found in the data, logged, or both."""

    start: TimeMs
    end: TimeMs
    run: Run  # The first after it.
    stop: Stop | None
    step: Step
    finding: Finding | None
    entry: MaintenanceEntry | None
    days_since: int  # With data.

    @property
    def is_adjustment(self) -> bool:
        """Whether only the clearance was set, and no parts were changed."""
        if self.entry:
            return self.entry.kind is MaintenanceKind.CLEARANCE
        return self.finding is not None and self.finding.change.kind is ChangeKind.ADJUSTMENT

    @property
    def failed(self) -> bool:
        """Whether new parts were logged, and the pump is clearly still worn."""
        if self.entry is None or self.is_adjustment or self.days_since < tuning.FAILED_REPAIR_DAYS:
            return False
        is_overhaul = self.entry.kind is MaintenanceKind.OVERHAUL
        needed = tuning.LEAST_OVERHAUL_SHARE if is_overhaul else tuning.LEAST_IMPELLER_SHARE
        allowed = max(tuning.FAILED_REPAIR_LOSS, (1 - needed) * self.step.loss_before.value)
        return self.step.loss_after.value > allowed and self.step.loss_after.low > tuning.FAILED_REPAIR_LOSS / 2

    @property
    def shows_new(self) -> bool:
        """Whether the pump was as new after it."""
        if self.entry and not self.is_adjustment:
            return not self.failed
        return self.finding is not None and self.finding.change.kind in REBUILDS

    def to_json(self) -> Json:
        """Gives what a pump's evidence keeps of it. Times are in ms, and each figure is a value and its interval."""
        return {
            "start": self.start,
            "end": self.end,
            "is_adjustment": self.is_adjustment,
            "logged": self.entry.kind.value if self.entry else None,
            "failed": self.failed,
            "hours_running": self.run.odometer.hours,
            "head_loss_before_pct": list(self.step.loss_before.times(100)),
            "head_won_back_pct": list(self.step.head_gain.times(100)),
            "efficiency_won_back_pct": list(self.step.efficiency_gain.times(100)),
        }


def head_loss(run: Smoothed) -> Estimate:
    """Gives the share of head that was lost at a run, in hindsight."""
    return share_lost(with_model_error(Normal(float(run.means[LOSS]), float(run.variances[LOSS]))))


def step_between(before: Smoothed, after: Smoothed) -> Step:
    """Compares two runs of one pump."""

    def gain(output: int) -> Estimate:
        rise = float(after.means[output] - before.means[output])
        return relative_change(Normal(rise, float(after.variances[output] + before.variances[output])))

    has_power = before.summary.has_power and after.summary.has_power
    return Step(head_loss(before), head_loss(after), gain(HEAD_LEVEL), gain(EFFICIENCY_LEVEL) if has_power else UNKNOWN)


def runs_around(runs: Sequence[Smoothed], change: Change, history: Sequence[Change]) -> tuple[int, int]:
    """Gives the positions of the runs before and after a change, which a history may have spread over a few days."""
    steps = [other.step for other in history if change.is_like(other)] or [change.step]
    before = [position for position, run in enumerate(runs) if run.step < min(steps)]
    after = [position for position, run in enumerate(runs) if run.step >= max(steps)]
    return (before[-1] if before else 0), (after[0] if after else len(runs) - 1)


def find_repairs(runs: Sequence[Smoothed], findings: Sequence[Finding], history: Sequence[Change]) -> list[Repair]:
    """Joins the repairs that were found in one pump's runs with those in its log, oldest first."""
    repairs = []
    for finding in findings:
        if finding.change.kind in REPAIRS and finding.change.owner == runs[0].summary.run.pump:
            before, after = runs_around(runs, finding.change, history)
            repairs.append(_repair(runs, before, after, finding.change.time, finding, None))
    for position, run in enumerate(runs[1:], start=1):
        for entry in run.summary.run.entries:
            if entry.kind in _BIGGEST_FIRST:
                _add_entry(repairs, entry, runs, position)
    worth_telling = [one for one in repairs if one.entry or _won_back(one.step) >= tuning.LEAST_REPAIR]
    return sorted(worth_telling, key=lambda repair: repair.start)


def _won_back(step: Step) -> float:
    return max((gain.value for gain in (step.head_gain, step.efficiency_gain) if gain.known), default=math.inf)


def _add_entry(repairs: list[Repair], entry: MaintenanceEntry, runs: Sequence[Smoothed], position: int) -> None:
    """Ties an entry to the repair that it tells of, or else to the longest stop near it."""
    due = runs[position].summary.run
    for number, repair in enumerate(repairs):
        if repair.run is due or abs(repair.end - entry.time) <= tuning.SAME_WORK_MS:
            entries = [one for one in (repair.entry, entry) if one]
            repairs[number] = replace(repair, entry=min(entries, key=lambda one: _BIGGEST_FIRST.index(one.kind)))
            return
    hours_stopped = {
        number: stop.hours
        for number, run in enumerate(runs[1 : position + 1], start=1)
        if (stop := run.summary.run.stop) and stop.end > entry.time - _LOGGED_LATE_MS
    }
    after = max(hours_stopped, key=lambda number: hours_stopped[number], default=position)
    repairs.append(_repair(runs, after - 1, after, entry.time, None, entry))


def _repair(
    runs: Sequence[Smoothed],
    before: int,
    after: int,
    time: TimeMs,
    finding: Finding | None,
    entry: MaintenanceEntry | None,
) -> Repair:
    between = [run.summary.run for run in runs[before + 1 : after + 1]] or [runs[after].summary.run]
    run = max(between, key=lambda run: run.stop.hours if run.stop else 0.0)
    start = end = time
    if stop := run.stop:
        # A gap in the record says only that the work was done by its end.
        start = stop.start if stop.seen else max(stop.start, stop.end - DAY_MS)
        end = stop.end
    days_since = len({later.summary.run.date for later in runs[after:]})
    return Repair(start, end, run, stop, step_between(runs[before], runs[after]), finding, entry, days_since)


def wear_lives(
    first: Run, first_loss: Estimate, repairs: Sequence[Repair], last: Smoothed, now: Odometer
) -> list[Life]:
    """Cuts the record into lives. New parts end a life, and so does an adjustment that was logged."""
    ends = [repair for repair in repairs if repair.entry or not repair.is_adjustment]
    lives = []
    start, start_loss, odometer = first.start, first_loss, Odometer()
    for repair in ends:
        life = _life(start, repair.start, start_loss, repair.step.loss_before, odometer, repair.run.odometer)
        lives.append(
            replace(
                life,
                ended_by=repair.entry.kind.value if repair.entry else "detected",
                head_won_back_pct=repair.step.head_gain.times(100),
                efficiency_won_back_pct=repair.step.efficiency_gain.times(100),
            )
        )
        start, start_loss, odometer = repair.end, repair.step.loss_after, repair.run.odometer
    going_on = _life(start, last.summary.run.end, start_loss, head_loss(last), odometer, now)
    return [*lives, replace(going_on, end=None)]


def _life(start: TimeMs, end: TimeMs, first: Estimate, last: Estimate, since: Odometer, until: Odometer) -> Life:
    days = max(end - start, 0) / DAY_MS
    sd = math.hypot(first.high - first.low, last.high - last.low) / (2 * NORMAL_95)
    rate = Estimate.around(last.value - first.value, sd).times(100 * 30 / days) if days >= 1 else UNKNOWN
    return Life(
        start,
        end,
        days=days,
        hours_running=until.hours - since.hours,
        solids_t=until.tonnes - since.tonnes,
        head_loss_pct=last.times(100),
        head_loss_pct_per_30_days=rate,
    )
