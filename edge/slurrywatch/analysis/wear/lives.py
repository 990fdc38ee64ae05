"""The pump's wear lives, from one repair to the next, and the events for its sudden changes."""

import math
from collections import deque
from dataclasses import dataclass, field, replace

from slurrywatch.analysis.wear.causes import Cause
from slurrywatch.analysis.wear.faults import name_rivals
from slurrywatch.analysis.wear.logbook import biggest_repair
from slurrywatch.analysis.wear.losses import Figure, around, loss, relative_change
from slurrywatch.analysis.wear.runs import Odometer, Run
from slurrywatch.analysis.wear.terms import EFFICIENCY, HEAD
from slurrywatch.analysis.wear.tracker import LOSS_DAYS, Step
from slurrywatch.analysis.wear.trend import Estimate
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.results import Json
from slurrywatch.model.time import DAY_MS

_SETTLING_DAYS = 4  # With data, over which the size of a step is still refined.
_SAME_REPAIR = 4 * DAY_MS
_MOST_LIVES = 100
_WORK_NAMES = {
    MaintenanceKind.OVERHAUL: "An overhaul",
    MaintenanceKind.IMPELLER: "An impeller change",
    MaintenanceKind.CLEARANCE: "A clearance adjustment",
}


@dataclass
class _Change:
    step: Step
    start: int
    days_seen: int = 0
    head: Figure = field(default_factory=Figure)
    efficiency: Figure = field(default_factory=Figure)
    new_baseline: bool = False

    @property
    def repair(self) -> bool:
        return self.step.cause is Cause.GAIN


@dataclass
class _Life:
    start: int
    odometer: Odometer
    first: tuple[int, Figure] | None = None  # Times and head losses.
    last: tuple[int, Figure] | None = None
    ended_by: _Change | None = None


class Lives:
    def __init__(self, pump: str, first_run: Run) -> None:
        self._pump = pump
        self._lives = deque([_Life(first_run.start, Odometer())], maxlen=_MOST_LIVES)
        self._repair: _Change | None = None
        self._loss: _Change | None = None

    @property
    def renewed(self) -> int | None:
        """When the last repair ended, while that is recent."""
        return self._repair.step.time if self._repair and self._repair.days_seen <= _SETTLING_DAYS else None

    @property
    def just_lost(self) -> bool:
        return self._loss is not None

    def note(self, step: Step) -> list[Event]:
        events = [self._loss_event(self._loss, step.time)] if self._loss else []
        self._loss = _Change(step, step.time) if step.cause is Cause.LOSS else None
        if self._loss or not (step.stop or step.work):
            return events
        last = self._repair
        if last and (step.work or last.step.work) and abs(step.time - last.step.time) < _SAME_REPAIR:
            # The log and the data tell of the same repair.
            work = biggest_repair([work for work in (last.step.work, step.work) if work])
            last.step, last.days_seen = replace(last.step, work=work, rivals=()), 0
            return events
        stop = step.stop
        # A gap in the record says only that the work was done by its end.
        start = step.time if stop is None else stop.start if stop.seen else max(stop.start, stop.end - DAY_MS)
        self._repair = self._lives[-1].ended_by = _Change(step, start)
        self._lives.append(_Life(step.time, step.run.odometer))
        return events

    def close_day(self, time: int, estimate: Estimate, *, new_baseline: bool) -> tuple[list[Event], bool]:
        """The events, and whether today shows that the pump was rebuilt."""
        life, events, rebuilt = self._lives[-1], [], False
        life.last = time, loss(estimate, HEAD)
        if life.first is None or self.renewed or new_baseline:
            life.first = life.last
        if self._loss:
            self._measure(self._loss, estimate)
            over = time - self._loss.start >= LOSS_DAYS * DAY_MS
            events.append(self._loss_event(self._loss, time if over else None))
            self._loss = None if over else self._loss
        if self._repair and self.renewed:
            self._repair.new_baseline |= new_baseline
            self._measure(self._repair, estimate)
            rebuilt = self._repair.days_seen == 1 and _is_rebuild(self._repair)
            events.append(self._repair_event(self._repair))
        return events, rebuilt

    def summary(self, odometer: Odometer) -> list[Json]:
        ends = [*(life.odometer for life in list(self._lives)[1:]), odometer]
        return [_summary(life, end) for life, end in zip(self._lives, ends, strict=True)]

    def _measure(self, change: _Change, now: Estimate) -> None:
        change.days_seen += 1
        if change.days_seen <= _SETTLING_DAYS:
            before = change.step.before
            sizes, variances = now.level - before.level, now.level_variance + before.level_variance
            change.head, change.efficiency = (relative_change(sizes[one], variances[one]) for one in (HEAD, EFFICIENCY))

    def _repair_event(self, change: _Change) -> Event:
        step, work = change.step, change.step.work
        if work:
            cause = f"{_WORK_NAMES[work.kind]} was logged" + (f": {work.note.rstrip('.')}." if work.note else ".")
        else:
            across = "stop" if step.stop and step.stop.seen else "gap in the record"
            cause = f"It recovered across a {across}, which looks like a repair. Log the work to confirm it."
        sentences = [f"{self._pump}: {_sizes(change)}", cause, name_rivals(step.rivals)]
        sentences.append("A new baseline starts here." * change.new_baseline)
        return _event(EventKind.MAINTENANCE, change, step.time, sentences)

    def _loss_event(self, change: _Change, end: int | None) -> Event:
        cause = "That is too fast for wear: it fits sudden damage, a blockage or air in the slurry."
        sentences = [f"{self._pump}: {_sizes(change)}", cause, name_rivals(change.step.rivals)]
        sentences.append(f"Inspect the pump. What is still lost after {LOSS_DAYS} days counts as wear." * (end is None))
        return _event(EventKind.SUDDEN_LOSS, change, end, sentences)


def _event(kind: EventKind, change: _Change, end: int | None, sentences: list[str]) -> Event:
    return Event(kind, change.start, end and max(end, change.start), verbatim(" ".join(filter(None, sentences))))


def _is_rebuild(change: _Change) -> bool:
    if change.step.work:
        return change.step.work.kind is not MaintenanceKind.CLEARANCE
    return change.new_baseline or change.head.value > loss(change.step.before, HEAD).value / 2


def _sizes(change: _Change) -> str:
    known = [(name, size) for name, size in (("head", change.head), ("efficiency", change.efficiency)) if size.known]
    sizes = (
        f"{name} {'rose' if size.value >= 0 else 'fell'} by {size.times(math.copysign(1, size.value)).percent()}"
        for name, size in known
    )
    return (" and ".join(sizes) or "the change is not yet measured") + "."


def _summary(life: _Life, odometer: Odometer) -> Json:
    (since, first), (until, last) = life.first or (life.start, Figure()), life.last or (life.start, Figure())
    change = life.ended_by
    end = change.start if change else until
    doubt = ((first.high - first.low) ** 2 + (last.high - last.low) ** 2) / 16
    rate = around(last.value - first.value, doubt).times(30 * DAY_MS / (until - since)) if until > since else Figure()
    return {
        "start": life.start,
        "end": change.start if change else None,
        "days": max(end - life.start, 0) / DAY_MS,
        "hours_running": odometer.hours - life.odometer.hours,
        "solids_t": odometer.tonnes - life.odometer.tonnes,
        **last.columns("head_loss_pct", 100),
        **rate.columns("head_loss_pct_per_30_days", 100),
        "ended_by": (change.step.work.kind.value if change.step.work else "detected") if change else None,
        **(change.head if change else Figure()).columns("head_won_back_pct", 100),
        **(change.efficiency if change else Figure()).columns("efficiency_won_back_pct", 100),
    }
