"""Chooses the one date on which to rebuild a pump. docs/planning.md gives the rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta
from typing import NamedTuple

from slurrywatch.analysis.forecast_dates import ForecastDates, cheapest_rebuild_dates
from slurrywatch.analysis.health import Health, State
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import Json
from slurrywatch.model.shutdowns import Shutdown

SAFE_PCT = 90  # The least chance of staying under the limit that a date to book has.
# A pump that can wait this much longer than its calendar's last shutdown is not booked into it. Assumed: mills stop
# about monthly at most, so one that cannot wait as long is unlikely to get a later shutdown.
_PAST_THE_CALENDAR = timedelta(days=30)


class Chance(NamedTuple):
    """The chance that a pump stays under its limit until a shutdown, in %. NaN is unknown."""

    shutdown: Shutdown
    to_last_pct: float

    @property
    def is_safe(self) -> bool:
        """Tells whether the pump can be counted on to get there."""
        return self.to_last_pct >= SAFE_PCT

    @property
    def whole_pct(self) -> float:
        """Gives it rounded down, so that 90 is safe, and at most 99, since no forecast is certain."""
        return min(math.floor(self.to_last_pct), 99) if math.isfinite(self.to_last_pct) else math.nan


class DatedForecast(NamedTuple):
    """A forecast, and the day that it counts from."""

    forecast: Forecast
    start: date

    @classmethod
    def from_evidence(cls, evidence: Json) -> "DatedForecast | None":
        """Reads the engine's latest forecast, if it has made one."""
        stored = evidence.get("forecast") or {}
        values = {field.name: stored[field.name] for field in fields(Forecast) if stored.get(field.name) is not None}
        if len(values) < len(fields(Forecast)):
            return None
        return cls(Forecast(**values), date.fromisoformat(stored["date"]))

    def chance_to_last_pct(self, day: date) -> float:
        """Gives the chance that the pump stays under its limit until that day."""
        return 100 * (1 - self.forecast.chance_of_limit((day - self.start).days))

    def last_day_at(self, chance_pct: float) -> date | None:
        """Gives the last day that the pump reaches with that chance, or None if it lies past any forecast."""
        days = self.forecast.days_at_chance(1 - chance_pct / 100)
        return self.start + timedelta(days=math.floor(days)) if math.isfinite(days) else None

    def limit_dates(self) -> ForecastDates | None:
        """Gives the expected date of the limit and its 95 % interval."""
        expected, earliest, latest = (self.last_day_at(chance_pct) for chance_pct in (50, 97.5, 2.5))
        return ForecastDates(expected, earliest, latest) if expected and earliest else None


@dataclass(frozen=True)
class Plan:
    """What to book for one pump, and why."""

    chances: tuple[Chance, ...] = ()  # For each of its coming shutdowns, earliest first.
    why: Message | None = None  # Of the date, or of there being none.
    rebuild_on: date | None = None
    shutdown: Shutdown | None = None  # The one on that date, if there is one.
    safe_until: date | None = None  # Only of a pump that outlasts its calendar. Its parts are ordered for that day.
    order_parts_by: date | None = None
    ordering: Message | None = None
    limit: ForecastDates | None = None  # Unlike the health's, it is also given on standby.

    @property
    def next_chance(self) -> Chance | None:
        """Gives its next shutdown, with the chance of lasting until then."""
        return self.chances[0] if self.chances else None

    @property
    def booking(self) -> Message | None:
        """Names the date to book, if there is one."""
        if self.shutdown and self.shutdown.name:
            return Message("plan_book_named", day=self.rebuild_on, name=self.shutdown.name)
        return Message("plan_book", day=self.rebuild_on) if self.rebuild_on else None

    @property
    def in_full(self) -> Message:
        """Gives the date to book, the reason, and when to order."""
        return sentences(self.booking, self.why, self.ordering)


def plan_rebuild(
    health: Health,
    forecast: DatedForecast | None,
    shutdowns: Sequence[Shutdown],
    today: date,
    *,
    life_began: date | None = None,
    lead_days: float | None = None,
) -> Plan:
    """Plans one pump's rebuild. `shutdowns` are the pump's own, earliest first. Parts take `lead_days`."""
    if health.day is None or health.loss_in_doubt:
        forecast = None
    if forecast and health.standby:
        forecast = forecast._replace(start=today)  # It has not worn while it stood.
    coming = [shutdown for shutdown in shutdowns if shutdown.date >= today]
    chances = tuple(Chance(one, forecast.chance_to_last_pct(one.date) if forecast else math.nan) for one in coming)
    if health.state is State.LIMIT:
        plan = Plan(chances, Message("plan_at_limit"), today)
    elif forecast is None:
        plan = Plan(chances, Message("plan_in_doubt" if health.loss_in_doubt else "plan_no_forecast"))
    elif math.isfinite(health.hours_left) or health.state is State.WARNING:
        plan = _with_date(health, forecast, chances, today, life_began)
    else:
        plan = Plan(chances, Message("plan_no_trend"))
    has_date = plan.rebuild_on or plan.safe_until
    limit = forecast.limit_dates() if forecast and health.standby and has_date else health.forecast
    return _with_order_date(replace(plan, limit=limit), today, lead_days)


def _with_date(
    health: Health, forecast: DatedForecast, chances: tuple[Chance, ...], today: date, life_began: date | None
) -> Plan:
    safe_until = forecast.last_day_at(SAFE_PCT)
    if safe_until is None:
        return Plan(chances, Message("plan_no_trend"))
    dates = cheapest_rebuild_dates(health.day) if health.day and not (health.standby or health.doubts) else None
    cheapest = dates.expected if dates else None
    standby = Message("plan_standby") if health.standby else None
    reached = [chance for chance in chances if chance.is_safe]
    if not reached:
        why = _why_no_shutdown(chances, is_safe_now=safe_until > today)
        sooner = Message("plan_sooner_saves") if cheapest and max(cheapest, today) < safe_until else None
        return Plan(chances, sentences(why, sooner, standby), max(safe_until, today))
    last = reached[-1].shutdown
    missed = chances[len(reached) :]
    if not missed and min(safe_until, cheapest or date.max) > last.date + _PAST_THE_CALENDAR:
        if health.state is State.WARNING:  # Advice to plan a rebuild needs a date.
            return Plan(chances, sentences(Message("plan_after_calendar", safe=SAFE_PCT), standby), safe_until)
        why = Message("plan_outlasts_calendar", safe=SAFE_PCT, day=safe_until)
        return Plan(chances, sentences(why, standby), safe_until=safe_until)
    chosen = _least_costly(reached, cheapest, life_began) if cheapest and life_began else last
    if chosen.date < last.date:
        why = Message("plan_cheaper")
    elif missed:
        why = Message("plan_last_reached", safe=SAFE_PCT, next=missed[0].shutdown.date, chance=missed[0].whole_pct)
    else:
        why = Message("plan_calendar_ends", safe=SAFE_PCT)
    return Plan(chances, sentences(why, standby), chosen.date, chosen)


def _why_no_shutdown(chances: Sequence[Chance], *, is_safe_now: bool) -> Message:
    why = Message("plan_safe_until" if is_safe_now else "plan_unsafe_now", safe=SAFE_PCT)
    if not chances:
        return why
    return sentences(why, Message("plan_next_missed", next=chances[0].shutdown.date, chance=chances[0].whole_pct))


def _least_costly(reached: Sequence[Chance], cheapest: date, life_began: date) -> Shutdown:
    """Picks the shutdown that gives the least cost per day of life.

    With waste that grows steadily, a life of T days costs a / T + b · T a day. That is least at the cheapest life T*,
    and goes with T / T* + T* / T.
    """
    best_life = max((cheapest - life_began).days, 1)

    def cost(shutdown: Shutdown) -> float:
        life = max((shutdown.date - life_began).days, 1)
        return life / best_life + best_life / life

    return min((chance.shutdown for chance in reached), key=cost)


def _with_order_date(plan: Plan, today: date, lead_days: float | None) -> Plan:
    needed_on = plan.rebuild_on or plan.safe_until
    if needed_on is None or lead_days is None:
        return plan
    order_by = needed_on - timedelta(days=math.ceil(lead_days))
    ordering = Message("plan_order_overdue" if order_by < today else "plan_order_by", day=order_by)
    return replace(plan, order_parts_by=order_by, ordering=ordering)


def with_plan(health: Health, plan: Plan) -> Health:
    """Puts the date to book into the verdict, with its reason if the advice is to rebuild."""
    if plan.booking is None:
        return health
    # At the calendar's end, the date alone would read as if the pump could not wait.
    calendar_ends = plan.shutdown is not None and plan.shutdown == plan.chances[-1].shutdown
    return replace(health, booking=sentences(plan.booking, plan.why if health.needs_rebuild or calendar_ends else None))
