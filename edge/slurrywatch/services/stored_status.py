"""A pump's status and open alarms as the store has them now, for the agent and whatever reads its store."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.alerts.rules.engine_events import MECHANICAL_KINDS
from slurrywatch.analysis.health import last_with_head_loss
from slurrywatch.analysis.mechanical.rises import is_rise
from slurrywatch.analysis.planning.booking import Plan
from slurrywatch.analysis.rebuilds import last_rebuild_date, without_outdated_events
from slurrywatch.analysis.reference import EVIDENCE_KEYS
from slurrywatch.analysis.waste import WASTE_DAYS
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import TimeMs, local_date
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, status_of
from slurrywatch.store import alarms, maintenance_entries, results, shutdown_edits
from slurrywatch.store.database import Database
from slurrywatch.yielding import pause

WEAR_KINDS = (Kind.WEAR_WARNING, Kind.WEAR_LIMIT)


def stored_status(db: Database, pump: MonitoredPump, now: TimeMs) -> PumpStatus:
    """Works out a pump's status from the store, reading only the few days that it needs."""
    if not db.in_transaction:
        pause()  # Pages, alerts and points all ask for one pump after another.
    open_alarms = alarms.open_alarms(db, pump.id)
    events = results.events(db, pump.id, only_open=True)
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
    db: Database, pumps: Mapping[str, MonitoredPump], given: Sequence[Alarm], now: TimeMs
) -> list[Alarm]:
    """Applies `with_date_to_book` to the alarms of any of these pumps."""
    worn = {alarm.pump for alarm in given if alarm.kind in WEAR_KINDS and alarm.is_open and alarm.pump in pumps}
    plans = {pump: stored_status(db, pumps[pump], now).plan for pump in worn}
    return [with_date_to_book(alarm, plans.get(alarm.pump)) for alarm in given]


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
    return without_outdated_events(events, last_with_head_loss(days), rebuilt, pump.model.wear, pump.site.zone)
