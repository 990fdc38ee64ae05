"""Judges a pump's health, once for the page, the report, the terminal and InfluxDB."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum

from slurrywatch.analysis.forecast_dates import ForecastDates, limit_dates
from slurrywatch.analysis.loss_reasons import forecast_reason, loss_reason
from slurrywatch.analysis.mechanical.verdict import mechanical_advice
from slurrywatch.analysis.rebuilds import awaits_data
from slurrywatch.analysis.reference import Reference
from slurrywatch.analysis.setup.doubts import affects_head_loss
from slurrywatch.analysis.wear.tuning import WARNING_SHARE
from slurrywatch.model.days import Day
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import WEAR_ALERTS, Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import WearSettings

FRESH_DAYS = 3  # An older figure says too little about a pump that has run since.
_BRIEF_RUNNING_HOURS = 2.0  # In those days. A standby pump may be turned over for this long.


class State(StrEnum):
    """The states of a pump's health, worst first. `text/labels.py` names them for people."""

    LIMIT = "limit"
    WARNING = "warning"
    CHECK = "check"  # The pump, an instrument or the set-up needs looking at.
    UNKNOWN = "unknown"  # No data, old data, or an interval that reaches the limit.
    LEARNING = "learning"
    UNPROVEN = "unproven"  # Nothing is wrong so far, but wear from before the record is unknown.
    HEALTHY = "healthy"

    @property
    def rank(self) -> float:
        """Gives a number that is higher for a worse state. InfluxDB's `urgency` holds it, so none may change."""
        return {"limit": 5, "warning": 4, "check": 3, "unknown": 2, "learning": 1, "unproven": 0.5, "healthy": 0}[self]


@dataclass(frozen=True)
class Health:
    """A pump's state, with what to do about it and why."""

    state: State
    advice: Message  # One sentence: what to do, or why nothing can be said.
    reason: Message | None  # The figures behind it.
    day: Day | None = None  # The last one with a head loss, however old, unless the pump was rebuilt since.
    doubts: tuple[Message, ...] = ()  # About the set-up.
    loss_in_doubt: bool = False  # The head loss rests on one of them.
    standby: bool = False  # It is seen to stand, and has not run lately.
    awaiting_data: bool = False  # Since a rebuild.
    no_trend: bool = False  # It has no measurable loss, wear alert or past life, so any forecast would be a guess.
    by_past_lives: bool = False  # It has no measurable loss yet, so its forecast rests on those.
    booking: Message | None = None  # The date to book, which `planning.booking.with_plan` adds.

    @property
    def needs_rebuild(self) -> bool:
        """Tells whether the advice is to rebuild, now or soon."""
        return self.state in (State.LIMIT, State.WARNING)

    @property
    def verdict(self) -> Message:
        """Joins the advice, any doubts, and the reason. The date to book comes early if the advice is to rebuild."""
        if self.needs_rebuild:
            return sentences(self.advice, self.booking, *self.doubts, self.reason)
        return sentences(self.advice, *self.doubts, self.reason, self.booking)

    @property
    def head_loss(self) -> Estimate | None:
        """Gives the latest head loss in %, unless there is none or it is in doubt."""
        return self.day.wear.head_loss_pct if self.day and not self.loss_in_doubt else None

    @property
    def forecast(self) -> ForecastDates | None:
        """Gives the dates of the limit. A pump on standby has none, as it wears only when it runs."""
        if self.day is None or self.loss_in_doubt or self.no_trend or self.standby:
            return None
        return limit_dates(self.day)

    @property
    def due(self) -> date | None:
        """Gives the date on which the head loss is expected at its limit."""
        return self.forecast.expected if self.forecast else None

    @property
    def hours_left(self) -> float:
        """Gives the hours of running until the limit, or NaN."""
        if self.day is None or self.loss_in_doubt or self.no_trend:
            return math.nan
        return self.day.wear.running_hours_to_limit.value

    @property
    def urgency(self) -> tuple[float, date, float]:
        """Gives a key that sorts pumps worst first: by state, then by the date of the limit, then by head lost."""
        lost_pct = self.day.wear.head_loss_pct.value if self.day else -math.inf
        return -self.state.rank, self.due or date.max, -lost_pct


def last_with_head_loss(days: Sequence[Day]) -> Day | None:
    """Gives the last of the days that has the figure."""
    return next((day for day in reversed(days) if day.wear.head_loss_pct.known), None)


def has_run_lately(days: Sequence[Day], today: date) -> bool:
    """Tells whether the pump has done more than turn over in the last `FRESH_DAYS`."""
    lately = _lately(days, today)
    hours = sum(day.means.hours_running for day in lately if day.means.hours_running > 0)
    return any(day.has_data for day in lately) or hours > _BRIEF_RUNNING_HOURS


def judge(
    wear: WearSettings,
    days: Sequence[Day],
    events: Sequence[Event],
    today: date,
    reference: Reference,
    rebuilt: date | None = None,
    *,
    has_past_life: bool = False,
) -> Health:
    """Judges a pump from its days and its open events. `rebuilt` is the last day on which new parts were logged.

    `days` are oldest first; those before the last one with a head loss may be left out, unless they are recent. For a
    history file, `today` is its last day. `has_past_life` is whether its record holds a rebuild.
    """
    open_events = [event for event in events if event.end is None]
    standby = not has_run_lately(days, today) and any(day.filters.removed_stopped > 0 for day in _lately(days, today))
    check = _what_to_check(open_events) or reference.what_to_check(wear.limit_pct)
    day = last_with_head_loss(days)
    if awaits_data(day, rebuilt):
        reason = Message("rebuilt_on", day=rebuilt)
        health = Health(State.UNKNOWN, Message("health_awaiting_data"), reason, awaiting_data=True)
    elif day is None:
        health = _without_head_loss(wear, [day.date for day in days if day.has_data], today, standby)
        if check:
            health = Health(State.CHECK, check, sentences(health.advice, reference.shortfall))
        elif reference.shortfall:
            health = replace(health, reason=sentences(health.reason, reference.shortfall))
    else:
        kinds = {event.kind for event in open_events}
        health = _with_head_loss(wear, days, day, kinds, today, reference, check, standby, has_past_life)
    health = _with_doubts(replace(health, standby=standby), open_events)
    return _with_bearings_and_gland(health, open_events)


def _with_bearings_and_gland(health: Health, open_events: Sequence[Event]) -> Health:
    """Takes the worst of the wet end, the bearings and the gland, and keeps what there is to say of each."""
    advice = mechanical_advice(open_events)
    if advice is None:
        return health
    if health.state.rank >= State.CHECK.rank:
        return replace(health, advice=sentences(health.advice, advice))
    wet_end = Message("health_of_wet_end", advice=health.advice)
    return replace(health, state=State.CHECK, advice=advice, reason=sentences(wet_end, health.reason))


def _lately(days: Sequence[Day], today: date) -> list[Day]:
    return [day for day in days if (today - day.date).days <= FRESH_DAYS]


def _with_head_loss(
    wear: WearSettings,
    days: Sequence[Day],
    day: Day,
    open_kinds: set[EventKind],
    today: date,
    reference: Reference,
    check: Message | None,
    standby: bool,
    has_past_life: bool,
) -> Health:
    loss, limit_pct = day.wear.head_loss_pct, wear.limit_pct
    last_run = max((one.date for one in days if one.has_data), default=day.date)
    dated = (today - day.date).days > 1
    by_past_lives = has_past_life and not loss.is_measurable
    no_trend = not (loss.is_measurable or has_past_life or open_kinds.intersection(WEAR_ALERTS))
    forecast = forecast_reason(day, limit_pct, dated=dated, standby=standby, by_past_lives=by_past_lives)
    reason = sentences(
        Message("on_standby", day=last_run) if standby else None,
        loss_reason(day, limit_pct, dated=dated, forecast=None if no_trend else forecast),
        reference.caution,
    )

    def judged(state: State, advice: Message, more: Message | None = None) -> Health:
        return Health(state, advice, sentences(reason, more), day, no_trend=no_trend, by_past_lives=by_past_lives)

    # The interval counts as well as the events, which wait for a finished day and which the paper's method lacks.
    # After a sudden loss it does not count, since such a loss may pass.
    certain_loss_pct = -math.inf if EventKind.SUDDEN_LOSS in open_kinds else loss.low
    if EventKind.WEAR_LIMIT in open_kinds or certain_loss_pct >= limit_pct:
        return judged(State.LIMIT, Message("health_rebuild_now"), check)
    if EventKind.WEAR_WARNING in open_kinds or certain_loss_pct >= WARNING_SHARE * limit_pct:
        return judged(State.WARNING, Message("health_plan_rebuild"), check)
    if check:
        return judged(State.CHECK, check)
    if not standby and (today - last_run).days > FRESH_DAYS:
        return judged(State.UNKNOWN, Message("health_not_run_since", day=last_run))
    if ((last_run if standby else today) - day.date).days > FRESH_DAYS:
        return judged(State.UNKNOWN, Message("health_no_figure_since", day=day.date))
    if not loss.high < limit_pct:
        return judged(State.UNKNOWN, Message("health_too_uncertain"))
    if not reference.is_proven:
        return judged(State.UNPROVEN, Message("health_unproven"), reference.what_would_settle_it)
    return judged(State.HEALTHY, Message("health_no_rebuild_yet"))


def _with_doubts(health: Health, open_events: Sequence[Event]) -> Health:
    """Puts doubts about the set-up first. Advice on wear stays only if it does not rest on them."""
    doubts = [event for event in open_events if event.kind is EventKind.SETUP_DOUBT]
    if not doubts:
        return health
    loss_in_doubt = any(affects_head_loss(event.signal) for event in doubts)
    reason = health.reason
    if health.awaiting_data or (health.needs_rebuild and not loss_in_doubt):
        reason = sentences(health.advice, reason)
    elif loss_in_doubt:
        reason = Message("wear_alerts_held")
    messages = tuple(event.message for event in doubts)
    advice = Message("health_check_setup")
    return replace(
        health, state=State.CHECK, advice=advice, reason=reason, doubts=messages, loss_in_doubt=loss_in_doubt
    )


def _what_to_check(open_events: Sequence[Event]) -> Message | None:
    kinds = {event.kind for event in open_events}
    signals = [event.signal for event in open_events if event.kind is EventKind.INSTRUMENT_FAULT]
    advice = [
        Message("health_check_repair") if EventKind.REPAIR_FAILED in kinds else None,
        Message("health_inspect_pump") if EventKind.SUDDEN_LOSS in kinds else None,
        Message("health_check_readings", signals=signals) if signals else None,
    ]
    return sentences(*advice) if any(advice) else None


def _without_head_loss(wear: WearSettings, dates: Sequence[date], today: date, standby: bool) -> Health:
    """Explains why there is no wear figure. `dates` are those of the days with data."""
    needs = Message("health_baseline_needs", days=wear.baseline_days)
    if not dates:
        return Health(State.UNKNOWN, Message("health_never_ran"), needs)
    if (today - dates[-1]).days > FRESH_DAYS and not standby:
        return Health(State.UNKNOWN, Message("health_not_run_since", day=dates[-1]), needs)
    if len(dates) > wear.baseline_days + FRESH_DAYS:
        return Health(State.UNKNOWN, Message("health_too_few_readings"), None)
    progress = Message("health_learning", days=min(len(dates), wear.baseline_days), needed=wear.baseline_days)
    return Health(State.LEARNING, progress, needs)
