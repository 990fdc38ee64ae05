"""The status of each pump, and of the fleet as a whole: what the page, the report and `status` put first."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

from slurrywatch.alerts.alarm import Alarm, Kind, Severity
from slurrywatch.alerts.rules.engine_events import MECHANICAL_KINDS
from slurrywatch.analysis.health import Health, State, has_run_lately, judge, last_with_head_loss
from slurrywatch.analysis.mechanical.rises import is_rise
from slurrywatch.analysis.planning.adjustment import Adjustment, adjustment_now
from slurrywatch.analysis.planning.booking import DatedForecast, Plan, plan_rebuild, with_plan
from slurrywatch.analysis.rebuilds import last_rebuild_date, standing_events
from slurrywatch.analysis.reference import EVIDENCE_KEYS, Reference
from slurrywatch.analysis.waste import WASTE_DAYS, Waste, waste_of
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.time import DAY_MS, SECOND_MS, TimeMs, local_date
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.store import alarms, maintenance_entries, results, shutdown_edits
from slurrywatch.store.database import Database

WEAR_KINDS = (Kind.WEAR_WARNING, Kind.WEAR_LIMIT)
_MOST_NAMED_PUMPS = 3  # A headline counts more than these instead of naming them.


@dataclass(frozen=True)
class PumpStatus:
    """A pump's health, its plan, the energy that it wastes, and its open alarms."""

    pump: MonitoredPump
    health: Health
    waste: Waste | None
    days_with_data: int  # Complete only while the baseline is being learnt.
    alarms: Sequence[Alarm] = ()  # Worst first.
    service: str = "duty"  # Or `standby`, if no running was recorded lately.
    reference: Reference = field(default_factory=Reference)
    plan: Plan = field(default_factory=Plan)
    adjustment: Adjustment | None = None

    @property
    def limit_pct(self) -> float:
        """Gives the head loss at which a rebuild is due, in %."""
        return 100 * self.pump.model.wear.head_loss_limit

    @property
    def critical(self) -> bool:
        """Says whether a critical alarm is open."""
        return any(alarm.severity is Severity.CRITICAL for alarm in self.alarms)


def status_of(
    pump: MonitoredPump,
    record: PumpRecord,
    today: date,
    rebuilt: date | None,
    *,
    today_is_over: bool,
    calendar: Sequence[Shutdown] | None = None,
) -> PumpStatus:
    """Works out a pump's status, without alarms. `rebuilt` is the last day on which new parts were logged.

    `calendar` takes the place of the config's shutdowns.
    """
    days, wear = record.days, pump.model.wear
    reference = Reference.from_evidence(record.evidence)
    events = standing_events(record.events, last_with_head_loss(days), rebuilt, wear, pump.site.zone)
    health = judge(wear, days, events, today, reference, rebuilt)
    # Part of a day understates the waste, and days before a rebuild show the old parts.
    own_days = [day for day in days if (today_is_over or day.date < today) and day.date > (rebuilt or date.min)]
    waste = None if health.standby or health.doubts else waste_of(own_days)
    service = "duty" if has_run_lately(days, today) else "standby"
    repairs = record.evidence.get("repairs", [])
    rebuilds = [local_date(repair["end"], pump.site.zone) for repair in repairs if not repair["is_adjustment"]]
    lead_time = pump.settings.parts_lead_time
    plan = plan_rebuild(
        health,
        DatedForecast.from_evidence(record.evidence),
        [one for one in (pump.calendar if calendar is None else calendar) if one.covers(pump.id)],
        today,
        life_began=max(rebuilds, default=reference.first_date),
        has_past_life=bool(rebuilds),
        lead_days=None if lead_time is None else lead_time * SECOND_MS / DAY_MS,
    )
    return PumpStatus(
        pump,
        with_plan(health, plan),
        waste,
        len(record.with_data),
        service=service,
        reference=reference,
        plan=plan,
        adjustment=adjustment_now(health.day.wear, repairs) if health.day and not health.doubts else None,
    )


def stored_status(db: Database, pump: MonitoredPump, now: TimeMs) -> PumpStatus:
    """Works out a pump's status from the store, reading only the few days that it needs."""
    open_alarms, events = alarms.open_alarms(db, pump.id), results.events(db, pump.id, only_open=True)
    record = PumpRecord(
        results.days_for_status(db, pump.id, pump.model.wear.baseline_days, WASTE_DAYS),
        [*events, *_early_doubts(db, pump, open_alarms, events, now), *_early_breaches(open_alarms)],
        results.evidence_parts(db, pump.id, *EVIDENCE_KEYS, "forecast", "repairs"),
    )
    today = local_date(now, pump.site.zone)
    calendar = shutdown_edits.calendar(db, pump.calendar)
    status = status_of(pump, record, today, stored_rebuild_date(db, pump, now), today_is_over=False, calendar=calendar)
    return replace(status, alarms=[with_date_to_book(alarm, status.plan) for alarm in open_alarms])


def with_date_to_book(alarm: Alarm, plan: Plan | None) -> Alarm:
    """Adds the present plan to an open wear alarm, whose own figures are those that it began with. Never store it."""
    if plan is None or plan.rebuild_on is None or alarm.kind not in WEAR_KINDS or not alarm.is_open:
        return alarm
    return replace(alarm, message=sentences(alarm.message, plan.in_full, Message("plan_casing")))


def with_dates_to_book(
    db: Database, pumps: Mapping[str, MonitoredPump], listed: Sequence[Alarm], now: TimeMs
) -> list[Alarm]:
    """Does the same for the alarms of any of these pumps."""
    worn = {alarm.pump for alarm in listed if alarm.kind in WEAR_KINDS and alarm.is_open and alarm.pump in pumps}
    plans = {pump: stored_status(db, pumps[pump], now).plan for pump in worn}
    return [with_date_to_book(alarm, plans.get(alarm.pump)) for alarm in listed]


def _early_doubts(
    db: Database, pump: MonitoredPump, open_alarms: Sequence[Alarm], events: Sequence[Event], now: TimeMs
) -> list[Event]:
    """Gives the doubts that live readings have raised, and the engine has yet to judge."""
    judged = {event.signal for event in events if event.kind is EventKind.SETUP_DOUBT}
    early = [alarm for alarm in open_alarms if alarm.kind is Kind.SETUP_DOUBT and alarm.subject not in judged]
    if not early or has_judged_setup(db, pump, now):
        return []
    return [Event(EventKind.SETUP_DOUBT, alarm.start, None, alarm.message, alarm.subject) for alarm in early]


def _early_breaches(open_alarms: Sequence[Alarm]) -> list[Event]:
    """Gives a failed gland or a bearing past its limit, which the live rules know of before the day is over."""
    early = [alarm for alarm in open_alarms if alarm.kind in MECHANICAL_KINDS and not is_rise(alarm.message)]
    return [Event(EventKind(alarm.kind), alarm.start, None, alarm.message, alarm.subject) for alarm in early]


def has_judged_setup(db: Database, pump: MonitoredPump, now: TimeMs) -> bool:
    """Tells whether the pump has a day with data before yesterday, whose events may not be stored yet."""
    yesterday = local_date(now, pump.site.zone) - timedelta(days=1)
    return bool(results.last_days(db, pump.id, results.Figure.FLOW, 1, before=yesterday))


def stored_rebuild_date(db: Database, pump: MonitoredPump, now: TimeMs) -> date | None:
    """Gives the day on which the pump last got new parts, by the stored log or the config."""
    log = [stored.entry for stored in maintenance_entries.entries(db, pump.id)]
    return last_rebuild_date(log, pump.model.wear, pump.site.zone, now)


def events_to_alert(db: Database, pump: MonitoredPump, events: Sequence[Event], now: TimeMs) -> list[Event]:
    """Leaves out of a pump's stored events those that a logged rebuild has set aside."""
    has_open = any(event.end is None for event in events)
    rebuilt = stored_rebuild_date(db, pump, now) if has_open else None
    days = results.last_days(db, pump.id, results.Figure.HEAD_LOSS, 1) if rebuilt else []
    return standing_events(events, last_with_head_loss(days), rebuilt, pump.model.wear, pump.site.zone)


def worst_first(fleet: Iterable[PumpStatus]) -> list[PumpStatus]:
    """Sorts pumps by urgency. One with a critical alarm, such as an overloaded motor, cannot wait behind wear."""

    def order(status: PumpStatus) -> tuple[bool, tuple[float, date, float]]:
        cannot_wait = status.critical or status.health.state is State.LIMIT
        return not cannot_wait, status.health.urgency

    return sorted(fleet, key=order)


def most_wasteful(fleet: Iterable[PumpStatus]) -> list[tuple[PumpStatus, Waste]]:
    """Ranks the pumps whose waste is known, with the most lost to wear first."""
    known = [(status, status.waste) for status in fleet if status.waste]
    return sorted(known, key=lambda pair: pair[1].rank)


def headlines(fleet: Sequence[PumpStatus]) -> list[Message]:
    """Gives one sentence for each state that a pump is in, worst first.

    If most pumps are healthy and none needs anything done, the healthy ones come first. Otherwise a standby pump with
    no current figure would head the page of a sound fleet.
    """
    if not fleet:
        return [Message("fleet_empty")]
    pumps = {state: sorted(status.pump.id for status in fleet if status.health.state is state) for state in State}
    states = [state for state in State if pumps[state]]
    mostly_healthy = 2 * len(pumps[State.HEALTHY]) > len(fleet)
    if mostly_healthy and states[0].rank < State.CHECK.rank:
        states.remove(State.HEALTHY)
        states.insert(0, State.HEALTHY)
    return [_headline(state, pumps[state], len(fleet)) for state in states]


def _headline(state: State, names: Sequence[str], fleet_size: int) -> Message:
    if len(names) <= _MOST_NAMED_PUMPS:
        pumps = Message("pumps_named", names=names)
    elif len(names) == fleet_size:
        pumps = Message("pumps_all", count=fleet_size)
    else:
        pumps = Message("pumps_some", count=len(names), total=fleet_size)
    one, several = {
        State.LIMIT: (Message("pump_at_limit", pump=pumps), Message("pumps_at_limit", pumps=pumps)),
        State.WARNING: (Message("pump_near_limit", pump=pumps), Message("pumps_near_limit", pumps=pumps)),
        State.CHECK: (Message("pump_to_check", pump=pumps), Message("pumps_to_check", pumps=pumps)),
        State.UNKNOWN: (Message("pump_unknown", pump=pumps), Message("pumps_unknown", pumps=pumps)),
        State.LEARNING: (Message("pump_learning", pump=pumps), Message("pumps_learning", pumps=pumps)),
        State.UNPROVEN: (Message("pump_unproven", pump=pumps), Message("pumps_unproven", pumps=pumps)),
        State.HEALTHY: (Message("pump_healthy", pump=pumps), Message("pumps_healthy", pumps=pumps)),
    }[state]
    return one if len(names) == 1 else several
