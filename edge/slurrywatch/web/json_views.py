"""The page's data as JSON, always in metric units and under the names of `daily.csv`."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from datetime import tzinfo

from slurrywatch.alerts.alarm import Alarm
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.days import Day
from slurrywatch.model.results import Json
from slurrywatch.redaction import redact
from slurrywatch.services.live_values import PumpNow
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_status import PumpStatus, energy_columns
from slurrywatch.store import maintenance_entries
from slurrywatch.store.counters import read_counters
from slurrywatch.text.formats import iso_time
from slurrywatch.text.notes import evidence_notes
from slurrywatch.text.sentences import Locale, sentence

_WEAR_FIGURES = ("head_loss_pct", "efficiency_loss_pct", "days_to_limit")
_ALARM_TIMES = ("start", "raised", "cleared", "acknowledged", "shelved", "shelved_until")
_ALARM_FIELDS = ("id", "event_id", "kind", "severity", "pump", "subject", "message", "acknowledged_by", "shelved_by")


def encoded(tree: Json) -> Iterable[str]:
    """In Python and in pieces: one call of the C encoder would keep the interpreter from the polls."""
    return json.JSONEncoder(allow_nan=False, default=str).iterencode(tree)


def fleet_json(present: PlantState, status: AgentStatus | None = None) -> Json:
    """Only the running agent has a `status`."""
    site = present.config.site
    return {
        "site": site.name,
        "time": iso_time(present.time, site.zone),
        "polling": present.polling,
        "pumps": [_standing_json(one, present.live(one.pump)) for one in present.fleet()],
        "alerts": [alarm_json(alarm, present.time, site.zone) for alarm in present.alarms],
        **({"agent": agent_json(present, status)} if status else {}),
    }


def pump_json(present: PlantState, pump: MonitoredPump) -> Json:
    one, record, zone = present.standing(pump), present.record(pump), present.config.site.zone
    return {
        **_standing_json(one, present.live(pump)),
        "alerts": [alarm_json(alarm, present.time, zone) for alarm in one.alarms],
        "maintenance": [entry_json(entry, zone) for entry in maintenance_entries.entries(present.db, pump.id)],
        "events": [
            _with_iso_times({**asdict(event), "message": sentence(event.message, Locale(zone))}, ("start", "end"), zone)
            for event in record.events
        ],
        "days": [{"date": day.date, **day.values} for day in record.days],
        "evidence": record.evidence | {"notes": evidence_notes(record.evidence)} if record.evidence else {},
    }


def agent_json(present: PlantState, status: AgentStatus) -> Json:
    """The event loop changes `status` meanwhile, hence the copies."""
    counters, errors = read_counters(present.db, present.time), dict(status.delivery_errors)
    room = status.room_seconds
    return {
        "sources": [{"name": s.name, "online": s.online, "detail": redact(s.detail)} for s in list(status.sources)],
        "channels": {
            name: {**asdict(channel), "error": redact(errors.get(name, ""))}
            for name, channel in counters.channels.items()
        },
        "faults": [redact(sentence(fault, Locale())) for fault in dict(status.faults).values()],
        "hours_left": None if room is None else room // 360 / 10,
        "loop_lag_s": round(status.loop_lag, 3),
        "lost_polls": counters.lost_polls,
        "store_bytes": counters.store_bytes,
        "free_bytes": counters.free_bytes,
    }


def alarm_json(alarm: Alarm, now: int, zone: tzinfo) -> Json:
    fields = {name: getattr(alarm, name) for name in (*_ALARM_FIELDS, *_ALARM_TIMES)}
    fields["message"] = sentence(alarm.message, Locale(zone))
    return _with_iso_times(fields, _ALARM_TIMES, zone) | {"state": alarm.state(now)}


def entry_json(entry: maintenance_entries.Entry, zone: tzinfo) -> Json:
    return {"id": entry.id, "pump": entry.pump, **_with_iso_times(asdict(entry.work), ("time",), zone)}


def _standing_json(one: PumpStatus, now: PumpNow | None) -> Json:
    health, waste, names = one.health, one.waste, energy_columns()
    return {
        "pump": one.pump.id,
        "health": health.state,
        "verdict": sentence(health.verdict, Locale(one.pump.site.zone)),
        "limit_date": health.due,
        "wear": _wear_json(health.day) if health.day else None,
        "waste": waste and {"date": waste.until, **{names[c]: round(kwh, 1) for c, kwh in waste.by_cause.items()}},
        "live": now and {**now.values, "signals": _signals_json(now)},
    }


def _wear_json(day: Day) -> Json:
    return {"date": day.date, **{name: value for name, value in day.values.items() if name.startswith(_WEAR_FIGURES)}}


def _signals_json(now: PumpNow) -> Json:
    return {name: {**signal._asdict(), "quality": signal.quality.label} for name, signal in now.signals.items()}


def _with_iso_times(fields: Json, names: Iterable[str], zone: tzinfo) -> Json:
    return fields | {name: iso_time(fields[name], zone) or None for name in names}
