"""What people may change from the page. Each raises UserError on bad input, and then changes nothing."""

import json

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.units import parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.results import Json
from slurrywatch.services.plant_state import PlantState
from slurrywatch.store import alarms, maintenance_entries
from slurrywatch.store.database import transaction
from slurrywatch.web.json_views import alarm_json, entry_json


def read_fields(body: bytes, *known: str) -> dict[str, str]:
    """A field that is left out is empty; a misspelt one must not pass for that."""
    try:
        fields = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or not all(isinstance(value, str) for value in fields.values()):
        raise UserError('Send a JSON object whose values are text, such as {"by": "Day planner"}.')
    if unknown := [name for name in fields if name not in known]:
        raise UserError(f'"{unknown[0][:80]}" is not a field here; use {", ".join(known) or "none"}.')
    return dict.fromkeys(known, "") | fields


def act_on_alert(present: PlantState, number: int, action: str, body: bytes) -> Json:
    db, now, fields = present.db, present.time, read_fields(body, "by", "for")
    if action == "shelve":
        try:
            until = now + round(1000 * parse_quantity(fields["for"], "time"))
        except ValueError as error:
            raise UserError(f'"for": {error}') from None
        alarm = alarms.shelve(db, number, fields["by"], now, until)
    else:
        alarm = (alarms.acknowledge if action == "acknowledge" else alarms.unshelve)(db, number, fields["by"], now)
    return alarm_json(alarm, now, present.config.site.zone)


def log_work(present: PlantState, pump: MonitoredPump, body: bytes) -> Json:
    """The agent sees the new entry within seconds, and analyses the pump again."""
    fields = read_fields(body, "kind", "when", "signal", "note", "by")
    entry = maintenance_entries.checked_entry(present.config, pump.id, now=present.time, **fields)
    with transaction(present.db):
        number = maintenance_entries.add(present.db, pump.id, entry)
    return entry_json(maintenance_entries.Entry(number, pump.id, entry), present.config.site.zone)


def remove_work(present: PlantState, number: int) -> Json:
    if not maintenance_entries.remove(present.db, number):
        raise UserError(f"The maintenance log has no entry {number}.")
    return {"id": number}
