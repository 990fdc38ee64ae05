"""Judges a pump's health, once for the page, the report, the terminal and InfluxDB."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from slurrywatch.analysis.forecast_dates import limit_dates
from slurrywatch.analysis.wear.tuning import WARNING_SHARE
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import WearSettings

FRESH_DAYS = 3  # An older figure says too little about the pump today to call it healthy.
_MAKERS_TOLERANCE_PCT = 5.0  # Of head; a new pump may be this far from its curve.


class State(StrEnum):
    """The states of a pump's health, worst first. `text/labels.py` names them for people."""

    LIMIT = "limit"
    WARNING = "warning"
    CHECK = "check"  # A sudden loss, or an instrument that reads wrongly.
    UNKNOWN = "unknown"  # No data, old data, or an interval that reaches the limit.
    LEARNING = "learning"
    HEALTHY = "healthy"

    @property
    def rank(self) -> int:
        """Gives a number that is higher for a worse state; healthy is 0."""
        return len(State) - 1 - list(State).index(self)


@dataclass(frozen=True)
class Health:
    """A pump's state, with what to do about it and why."""

    state: State
    advice: Message  # One sentence: what to do, or why nothing can be said.
    reason: Message | None  # The figures behind it.
    day: Day | None = None  # The last one with a head loss, however old.

    @property
    def verdict(self) -> Message:
        """Joins the advice and its reason."""
        return sentences(self.advice, self.reason)

    @property
    def due(self) -> date | None:
        """Gives the date on which the head loss is expected at its limit."""
        dates = limit_dates(self.day) if self.day else None
        return dates.expected if dates else None

    @property
    def urgency(self) -> tuple[int, date, float]:
        """Gives a key that sorts pumps worst first: by state, then by the date of the limit, then by head lost."""
        head_left = -self.day.wear.head_loss_pct.value if self.day else math.inf
        return -self.state.rank, self.due or date.max, head_left


def judge(wear: WearSettings, days: Sequence[Day], events: Sequence[Event], today: date) -> Health:
    """Judges a pump from its days and its open events.

    `days` are oldest first; those before the last one with a head loss may be left out. For a history file, `today`
    is its last day.
    """
    open_events = [event for event in events if event.end is None]
    open_kinds = {event.kind for event in open_events}
    check = _what_to_check(open_events)
    day = next((day for day in reversed(days) if day.wear.head_loss_pct.known), None)
    if day is None:
        health = _without_head_loss(wear, [day.date for day in days if day.has_data], today)
        return Health(State.CHECK, check, health.advice) if check else health

    loss = day.wear.head_loss_pct
    limit_pct = 100 * wear.head_loss_limit
    age_days = (today - day.date).days
    reason = _head_loss(day, limit_pct, dated=age_days > 1)
    # The interval counts as well as the events, which wait for a finished day and which the paper's method lacks.
    # After a sudden loss it does not count, since such a loss may pass.
    certain_loss_pct = -math.inf if EventKind.SUDDEN_LOSS in open_kinds else loss.low
    if EventKind.WEAR_LIMIT in open_kinds or certain_loss_pct >= limit_pct:
        return Health(State.LIMIT, Message("health_rebuild_now"), sentences(reason, check), day)
    if EventKind.WEAR_WARNING in open_kinds or certain_loss_pct >= WARNING_SHARE * limit_pct:
        return Health(State.WARNING, _plan_rebuild(day, today), sentences(reason, check), day)
    if check:
        return Health(State.CHECK, check, reason, day)
    if age_days > FRESH_DAYS:
        return Health(State.UNKNOWN, _why_stale(days, day, today), reason, day)
    if loss.high < limit_pct:
        return Health(State.HEALTHY, Message("health_no_rebuild_yet"), sentences(reason, below_makers_curve(day)), day)
    return Health(State.UNKNOWN, Message("health_too_uncertain"), reason, day)


def below_makers_curve(day: Day) -> Message | None:
    """Warns of head that is missing against the maker's curve, beyond what wear since the baseline explains.

    A baseline that was learnt on a worn pump hides that wear, so the verdict on a healthy pump carries this caution.
    """
    missing_pct = 100 - day.duty.head_vs_maker_pct
    loss = day.wear.head_loss_pct
    unexplained_pct = missing_pct - (loss.value if loss.known else 0.0)
    if unexplained_pct > _MAKERS_TOLERANCE_PCT and not day.wear.suspect_signals:
        return Message("health_below_makers_curve", missing_pct=missing_pct)
    return None


def _what_to_check(open_events: Sequence[Event]) -> Message | None:
    if any(event.kind is EventKind.SUDDEN_LOSS for event in open_events):
        return Message("health_inspect_pump")
    signals = [event.signal for event in open_events if event.kind is EventKind.INSTRUMENT_FAULT]
    return Message("health_check_readings", signals=signals) if signals else None


def _without_head_loss(wear: WearSettings, dates: Sequence[date], today: date) -> Health:
    """Explains why there is no wear figure. `dates` are those of the days with data."""
    needs = Message("health_baseline_needs", days=wear.baseline_days)
    if not dates:
        return Health(State.UNKNOWN, Message("health_never_ran"), needs)
    if (today - dates[-1]).days > FRESH_DAYS:
        return Health(State.UNKNOWN, Message("health_not_run_since", day=dates[-1]), needs)
    if len(dates) > wear.baseline_days + FRESH_DAYS:
        return Health(State.UNKNOWN, Message("health_too_few_readings"), None)
    progress = Message("health_learning", days=min(len(dates), wear.baseline_days), needed=wear.baseline_days)
    return Health(State.LEARNING, progress, needs)


def _why_stale(days: Sequence[Day], last_with_loss: Day, today: date) -> Message:
    last_run = max((day.date for day in days if day.has_data), default=last_with_loss.date)
    if (today - last_run).days > FRESH_DAYS:
        return Message("health_not_run_since", day=last_run)
    return Message("health_no_figure_since", day=last_with_loss.date)


def _plan_rebuild(day: Day, today: date) -> Message:
    dates = limit_dates(day)
    if dates and dates.expected > today:
        return Message("health_plan_rebuild_by", due=dates.expected)
    return Message("health_plan_rebuild")


def _head_loss(day: Day, limit_pct: float, *, dated: bool) -> Message:
    """States the day's head loss and its forecast. With `dated`, in the past tense and with the day's date."""
    lost, low, high = (round(value, 1) + 0.0 for value in day.wear.head_loss_pct)  # Adding 0.0 turns -0.0 into 0.0.
    if high < 0:
        if dated:
            return Message("head_was_gained", day=day.date, gain=-lost, low=-high, high=-low)
        return Message("head_is_gained", gain=-lost, low=-high, high=-low)
    measurable = low > 0
    if not measurable:
        if dated:
            return Message("head_was_not_lost", day=day.date, high=high, limit=limit_pct)
        return Message("head_is_not_lost", high=high, limit=limit_pct)
    dates = limit_dates(day)
    if dates is None or lost >= limit_pct:
        if dated:
            return Message("head_was_lost_against_limit", day=day.date, lost=lost, low=low, high=high, limit=limit_pct)
        return Message("head_is_lost_against_limit", lost=lost, low=low, high=high, limit=limit_pct)
    if dated:
        return sentences(
            Message("head_was_lost", day=day.date, lost=lost, low=low, high=high),
            Message("head_was_nearing_limit", limit=limit_pct, due=dates.expected, range=dates.range),
        )
    return sentences(
        Message("head_is_lost", lost=lost, low=low, high=high),
        Message("head_is_nearing_limit", limit=limit_pct, due=dates.expected, range=dates.range),
    )
