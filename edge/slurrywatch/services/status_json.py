"""The JSON of the page's API and of `status --json`: always in metric units, and under the names of `daily.csv`.

Its keys are released (docs/compatibility.md), so each is written out here and none follows from a Python name.
"""

import json
import math
from collections.abc import Iterable
from datetime import tzinfo

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.analysis.waste import Waste
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event
from slurrywatch.model.results import Json
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.model.time import TimeMs
from slurrywatch.outputs.influx.points import CHANNEL
from slurrywatch.redaction import redact
from slurrywatch.services.live_values import PumpNow
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_rows import PLANNING_COLUMNS, planning_cells
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.store import maintenance_entries
from slurrywatch.store.counters import ChannelCounters, read_counters
from slurrywatch.text.formats import iso_time
from slurrywatch.text.sentences import Locale, sentence

_WEAR_COLUMNS = ("head_loss_pct", "efficiency_loss_pct", "days_to_limit")  # Each with its `_low` and `_high`.
_SECONDS_IN_TENTH_OF_HOUR = 360


def encoded(tree: Json) -> Iterable[str]:
    """Encodes JSON in small pieces. One call of the C encoder would keep the interpreter from the polls."""
    return json.JSONEncoder(allow_nan=False, default=str).iterencode(tree)


def fleet_json(plant: PlantState, agent: AgentStatus | None = None) -> Json:
    """Describes every pump, worst first, and the open alerts. Only the running service has an `agent`."""
    site = plant.config.site
    statuses = plant.fleet()
    fleet = {
        "site": site.name,
        "time": iso_time(plant.time, site.zone),
        "polling": plant.polling,
        "pumps": [_status_json(status, plant.live(status.pump)) for status in statuses],
        "shutdowns": [shutdown_json(shutdown) for shutdown in plant.plan(statuses).shutdowns],
        "alerts": [alarm_json(alarm, plant.time, site.zone) for alarm in plant.alarms],
    }
    return {**fleet, "agent": agent_json(plant, agent)} if agent else fleet


def pump_json(plant: PlantState, pump: MonitoredPump) -> Json:
    """Describes one pump as `fleet_json` does, and adds its alerts, its log and its record."""
    status = plant.status(pump)
    record = plant.record(pump)
    zone = plant.config.site.zone
    return {
        **_status_json(status, plant.live(pump)),
        "alerts": [alarm_json(alarm, plant.time, zone) for alarm in status.alarms],
        "maintenance": [entry_json(entry, zone) for entry in maintenance_entries.entries(plant.db, pump.id)],
        "maintenance_changes": [_change_json(one, zone) for one in maintenance_entries.changes(plant.db, pump.id)],
        "events": [_event_json(event, zone) for event in record.events],
        "days": [{"date": day.date, **day.row} for day in record.days],
        "evidence": _evidence_json(record, zone),
    }


def agent_json(plant: PlantState, agent: AgentStatus) -> Json:
    """Describes the agent's sources, deliveries, faults and store."""
    counters = read_counters(plant.db, plant.time)
    # The event loop changes `agent` meanwhile, hence the copies.
    sources = list(agent.sources)
    errors = dict(agent.delivery_errors)
    faults = dict(agent.faults)
    room_seconds = agent.room_seconds
    channels = {name: _channel_json(one, errors.get(name, "")) for name, one in counters.channels.items()}
    if CHANNEL in channels:
        channels[CHANNEL]["delivered"] += agent.uncounted_points
    return {
        "sources": [{"name": one.name, "online": one.online, "detail": redact(one.detail)} for one in sources],
        "channels": channels,
        "faults": [redact(sentence(fault, Locale(plant.config.site.zone))) for fault in faults.values()],
        "hours_left": None if room_seconds is None else room_seconds // _SECONDS_IN_TENTH_OF_HOUR / 10,
        "loop_lag_s": round(agent.loop_lag, 3),
        "lost_polls": counters.lost_polls,
        "store_bytes": counters.store_bytes,
        "free_bytes": counters.free_bytes,
    }


def alarm_json(alarm: Alarm, now: TimeMs, zone: tzinfo) -> Json:
    """Describes one alert, with the state that it has at `now`."""
    return {
        "id": alarm.id,
        "event_id": alarm.event_id,
        "kind": alarm.kind,
        "severity": alarm.severity,
        "pump": alarm.pump,
        "subject": alarm.subject,
        "message": sentence(alarm.message, Locale(zone)),
        "acknowledged_by": alarm.acknowledged_by,
        "comment": alarm.comment,
        "shelved_by": alarm.shelved_by,
        "start": _time(alarm.start, zone),
        "raised": _time(alarm.raised, zone),
        "cleared": _time(alarm.cleared, zone),
        "acknowledged": _time(alarm.acknowledged, zone),
        "shelved": _time(alarm.shelved, zone),
        "shelved_until": _time(alarm.shelved_until, zone),
        "state": alarm.state(now),
    }


def entry_json(stored: maintenance_entries.StoredEntry, zone: tzinfo) -> Json:
    """Describes one entry of the maintenance log."""
    number, pump, entry = stored
    return {
        "id": number,
        "pump": pump,
        "time": _time(entry.time, zone),
        "kind": entry.kind,
        **entry.texts,
        "parts": entry.parts,
        "cost": entry.cost,
    }


def _change_json(change: maintenance_entries.EntryChange, zone: tzinfo) -> Json:
    return change._asdict() | {"time": _time(change.time, zone), "before": entry_json(change.before, zone)}


def shutdown_json(shutdown: Shutdown) -> Json:
    """Describes one shutdown. With no `pumps` it is for all."""
    return {"id": shutdown.id, "date": shutdown.date, "name": shutdown.name, "pumps": list(shutdown.pumps)}


def _plan_json(status: PumpStatus) -> Json:
    cells = planning_cells(status.plan)
    adjustment = None
    if status.adjustment:
        won, count, _ = status.adjustment
        names = ("head_won_back_pct", "head_won_back_pct_low", "head_won_back_pct_high")
        adjustment = {name: round(end, 1) for name, end in zip(names, won, strict=True)} | {"past_adjustments": count}
    return {
        **{column.name: cells.get(column.name) for column in PLANNING_COLUMNS},
        "chances": [
            {"date": one.shutdown.date, "chance_to_last_pct": one.whole_pct if math.isfinite(one.whole_pct) else None}
            for one in status.plan.chances
        ],
        "adjustment": adjustment,
    }


def _status_json(status: PumpStatus, live: PumpNow | None) -> Json:
    health = status.health
    return {
        "pump": status.pump.id,
        "name": status.pump.settings.name,
        "area": status.pump.settings.area,
        "health": health.state,
        "verdict": sentence(health.verdict, Locale(status.pump.site.zone)),
        "service": status.service,
        "reference": status.reference.name,
        "limit_date": health.due,
        "running_hours_to_limit": health.hours_left if math.isfinite(health.hours_left) else None,
        **_plan_json(status),
        "wear": _wear_json(health.day) if health.day else None,
        "waste": _waste_json(status.waste) if status.waste else None,
        "live": _live_json(live) if live else None,
    }


def _wear_json(day: Day) -> Json:
    return {"date": day.date, **{name: value for name, value in day.row.items() if name.startswith(_WEAR_COLUMNS)}}


def _waste_json(waste: Waste) -> Json:
    return {"date": waste.until, **{f"energy_lost_{cause}_kwh": round(kwh, 1) for cause, kwh in waste.by_cause.items()}}


def _live_json(live: PumpNow) -> Json:
    signals = {
        name: {"value": signal.value, "unit": signal.unit, "quality": signal.quality.label}
        for name, signal in live.signals.items()
    }
    return {**live.figures.row, "signals": signals}


def _event_json(event: Event, zone: tzinfo) -> Json:
    times = {"start": _time(event.start, zone), "end": _time(event.end, zone)}
    return {"kind": event.kind, **times, "message": sentence(event.message, Locale(zone)), "signal": event.signal}


def _evidence_json(record: PumpRecord, zone: tzinfo) -> Json:
    if "notes" not in record.evidence:
        return record.evidence
    return {**record.evidence, "notes": [sentence(note, Locale(zone)) for note in record.notes()]}


def _channel_json(channel: ChannelCounters, error: str) -> Json:
    return {
        "backlog_items": channel.backlog_items,
        "backlog_seconds": channel.backlog_seconds,
        "delivered": channel.delivered,
        "rejected": channel.rejected,
        "dropped": channel.dropped,
        "error": redact(error),
    }


def _time(time: TimeMs | None, zone: tzinfo) -> str | None:
    return None if time is None else iso_time(time, zone)
