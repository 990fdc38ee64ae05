"""What people may change from the page. Each raises UserError on bad input, and then changes nothing."""

import json

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.units import parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.results import Json
from slurrywatch.model.time import Seconds
from slurrywatch.services import maintenance, plan
from slurrywatch.services.alert_actions import AlertAction, act_on_alerts
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.status_json import alarm_json, entry_json, shutdown_json
from slurrywatch.store.entry_checks import FIELDS, checked_entry


def act_on_alert(plant: PlantState, number: int, action: AlertAction, body: bytes) -> Json:
    """Does `acknowledge`, `shelve` or `unshelve` to an alert, and describes the alert as it is then."""
    fields = _read_fields(body, "by", "for", "comment")
    shelve_for = _duration(fields["for"]) if action == "shelve" else 0.0
    (alarm,) = act_on_alerts(
        plant.db, action, [number], by=fields["by"], now=plant.time, shelve_for=shelve_for, comment=fields["comment"]
    )
    return alarm_json(alarm, plant.time, plant.config.site.zone)


def log_maintenance(plant: PlantState, pump: MonitoredPump, body: bytes) -> Json:
    """Adds an entry to the maintenance log, and describes it."""
    entry = checked_entry(plant.config, pump.id, _read_fields(body, *FIELDS), plant.time)
    return entry_json(maintenance.log_entry(plant.db, pump.id, entry), plant.config.site.zone)


def edit_maintenance(plant: PlantState, number: int, body: bytes) -> Json:
    """Changes the fields of an entry that are sent, and describes it."""
    stored = maintenance.edit_entry(plant.db, plant.config, number, _sent_fields(body, *FIELDS), plant.time)
    return entry_json(stored, plant.config.site.zone)


def remove_maintenance(plant: PlantState, number: int, body: bytes) -> Json:
    """Takes an entry out of the maintenance log."""
    try:
        by = _read_fields(body, *FIELDS)["by"]
    except UserError:
        by = ""  # This address takes any body.
    maintenance.remove_entry(plant.db, number, by, plant.time)
    return {"id": number}


def save_shutdown(plant: PlantState, replaces: str | None, body: bytes) -> Json:
    """Adds a shutdown to the calendar, or puts it in the place of the one with that id, and describes it."""
    shutdown = plan.checked_shutdown(plant.config, plant.today, **_read_fields(body, "date", "name", "pumps"))
    plan.save_shutdown(plant.db, plant.config, shutdown, plant.today, replaces)
    return shutdown_json(shutdown)


def remove_shutdown(plant: PlantState, shutdown_id: str) -> Json:
    """Takes a shutdown out of the calendar."""
    plan.remove_shutdown(plant.db, plant.config, shutdown_id)
    return {"id": shutdown_id}


def _read_fields(body: bytes, *known: str) -> dict[str, str]:
    """Reads a JSON object of texts. A field that is left out is empty, and a misspelt one is refused."""
    return dict.fromkeys(known, "") | _sent_fields(body, *known)


def _sent_fields(body: bytes, *known: str) -> dict[str, str]:
    try:
        fields = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or not all(isinstance(value, str) for value in fields.values()):
        raise UserError('Send a JSON object whose values are text, such as {"by": "Day planner"}.')
    if unknown := [name for name in fields if name not in known]:
        raise UserError(f'"{unknown[0][:80]}" is not a field here; use {", ".join(known)}.')
    return fields


def _duration(text: str) -> Seconds:
    try:
        return parse_quantity(text, "time")
    except ValueError as error:
        raise UserError(f'"for": {error}') from None
