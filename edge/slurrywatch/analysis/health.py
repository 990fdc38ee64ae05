"""The one judgement of a pump's health, for the page, the report, the terminal and InfluxDB."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from slurrywatch.analysis.wear.forecast import FARTHEST_DAYS
from slurrywatch.analysis.wear.thresholds import WARNING_SHARE
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.pump import WearSettings
from slurrywatch.text.formats import written

FRESH_DAYS = 3  # An older figure says too little about the pump today to call it healthy.
_LOSS = "head_loss_pct"
_MAKERS_TOLERANCE = 5.0  # % of head; a new pump may be this far from its curve.


class State(StrEnum):
    """Worst first."""

    LIMIT = "limit"
    WARNING = "warning"
    CHECK = "check"  # A sudden loss, or an instrument that reads wrongly.
    UNKNOWN = "unknown"  # No data, old data, or a figure that is mostly doubt.
    LEARNING = "learning"
    HEALTHY = "healthy"

    @property
    def rank(self) -> int:
        """Higher is worse; healthy is 0."""
        return len(State) - 1 - list(State).index(self)

    @property
    def label(self) -> str:
        return _LABELS[self]


_LABELS = {
    State.LIMIT: "Rebuild due",
    State.WARNING: "Plan a rebuild",
    State.CHECK: "Needs a check",
    State.UNKNOWN: "Not known",
    State.LEARNING: "Learning",
    State.HEALTHY: "Healthy",
}


@dataclass(frozen=True)
class Health:
    state: State
    advice: str  # One sentence: what to do, or why nothing can be said.
    reason: str  # The figures behind it.
    day: Day | None = None  # The last one with a head loss, however old.

    @property
    def verdict(self) -> str:
        return f"{self.advice} {self.reason}".strip()

    @property
    def due(self) -> date | None:
        """When the head loss is expected at its limit."""
        return forecast_date(self.day, "days_to_limit") if self.day else None

    @property
    def urgency(self) -> tuple[int, date, float]:
        """Sorts pumps worst first."""
        return -self.state.rank, self.due or date.max, -self.day.number(_LOSS) if self.day else math.inf


def judge(wear: WearSettings, days: Sequence[Day], events: Sequence[Event], today: date) -> Health:
    """`days` are oldest first; those before the last one with a head loss may be left out. Only open events count.

    For a history file, `today` is its last day.
    """
    day = next((day for day in reversed(days) if _LOSS in day.values), None)
    open_events = [event for event in events if event.end is None]
    kinds, check = {event.kind for event in open_events}, _check(open_events)
    if day is None:
        unjudged = _without_figure(wear, [day.date for day in days if day.has_data], today)
        return Health(State.CHECK, check, unjudged.advice) if check else unjudged
    limit, stale = 100 * wear.head_loss_limit, (today - day.date).days > FRESH_DAYS
    reason = _figures(day, limit, dated=(today - day.date).days > 1)
    # Events wait for a finished day, and the paper's method has none; a sudden loss may pass.
    least = -math.inf if EventKind.SUDDEN_LOSS in kinds else day.number(f"{_LOSS}_low")
    if EventKind.WEAR_LIMIT in kinds or least >= limit:
        return Health(State.LIMIT, "Rebuild the wet end at the next chance.", f"{reason} {check}".strip(), day)
    if EventKind.WEAR_WARNING in kinds or least >= WARNING_SHARE * limit:
        return Health(State.WARNING, _plan(day, today), f"{reason} {check}".strip(), day)
    if check:
        return Health(State.CHECK, check, reason, day)
    if stale:
        return Health(State.UNKNOWN, _why_stale(days, day, today), reason, day)
    if not day.number(f"{_LOSS}_high") < limit:
        return Health(State.UNKNOWN, "The wear figure is too uncertain to rule out the limit.", reason, day)
    return Health(State.HEALTHY, "No rebuild is needed yet.", f"{reason} {short_of_maker(day)}".strip(), day)


def short_of_maker(day: Day) -> str:
    """A baseline that was learnt on a worn pump hides that wear, so a healthy verdict carries this caution."""
    short = 100 - day.number("head_vs_maker_pct")
    if not short - float(day.values.get(_LOSS, 0)) > _MAKERS_TOLERANCE or "suspect_signals" in day.values:
        return ""
    return f"Its head is {short:.0f} % below the maker's curve, which wear since the baseline does not explain."


def forecast_date(day: Day, name: str) -> date | None:
    """The date that a column of days ahead points to."""
    ahead = day.number(name)
    return day.date + timedelta(round(ahead)) if 0 <= ahead < FARTHEST_DAYS else None


def forecast_range(day: Day, name: str) -> str:
    """Such as "2 Mar to 30 Mar". Years are given unless all is in one."""
    expected = forecast_date(day, name) or day.date
    first, last = (forecast_date(day, f"{name}_{end}") for end in ("low", "high"))
    year = expected.year if (first or expected).year == (last or expected).year else None
    earliest = written(first or expected, year)
    return f"{earliest} to {written(last, year)}" if last else f"{earliest} at the earliest"


def _check(open_events: Sequence[Event]) -> str:
    if any(event.kind is EventKind.SUDDEN_LOSS for event in open_events):
        return "Inspect the pump: it lost performance too fast for wear."
    wrong = [event.signal.replace("_", " ") for event in open_events if event.kind is EventKind.INSTRUMENT_FAULT]
    return f"Check the {' and the '.join(wrong)} reading, which looks wrong." if wrong else ""


def _without_figure(wear: WearSettings, dates: Sequence[date], today: date) -> Health:
    needs = f"Wear is measured against the first {wear.baseline_days} days with half an hour of steady running."
    if not dates:
        return Health(State.UNKNOWN, "No steady running has been recorded.", needs)
    if (today - dates[-1]).days > FRESH_DAYS:
        return Health(State.UNKNOWN, f"No steady running has been recorded since {written(dates[-1])}.", needs)
    if len(dates) > wear.baseline_days + FRESH_DAYS:
        return Health(State.UNKNOWN, "The readings have not been enough for a wear figure.", "")
    progress = f"{min(len(dates), wear.baseline_days)} of {wear.baseline_days} days"
    return Health(State.LEARNING, f"Too early to judge: the baseline has {progress}.", needs)


def _why_stale(days: Sequence[Day], day: Day, today: date) -> str:
    last_run = max((one.date for one in days if one.has_data), default=day.date)
    if (today - last_run).days > FRESH_DAYS:
        return f"No steady running has been recorded since {written(last_run)}."
    return f"It runs, but has had no wear figure since {written(day.date)}."


def _plan(day: Day, today: date) -> str:
    due = forecast_date(day, "days_to_limit")
    return f"Plan a wet-end rebuild by {written(due)}." if due and due > today else "Plan a wet-end rebuild."


def _figures(day: Day, limit: float, *, dated: bool) -> str:
    lost, low, high = (round(day.number(f"{_LOSS}{end}"), 1) + 0.0 for end in ("", "_low", "_high"))
    subject = f"On {written(day.date)} it had" if dated else "It has"
    if high < 0:
        return f"{subject} {-lost:.1f} % more head than its baseline ({-high:.1f} to {-low:.1f})."
    if not low > 0:
        return f"{subject} no measurable loss of head: at most {high:.1f} %, against a limit of {limit:g} %."
    text = f"{subject} lost {lost:.1f} % of head ({low:.1f} to {high:.1f})"
    due = forecast_date(day, "days_to_limit")
    if due is None or lost >= limit:
        return f"{text}, against a limit of {limit:g} %."
    outlook = "That pointed to" if dated else "At this rate it reaches"
    return f"{text}. {outlook} the {limit:g} % limit around {written(due)} ({forecast_range(day, 'days_to_limit')})."
