"""Changes the maintenance log and reads the lives of parts, for the `maintenance` commands and the page.

Results depend on the log. A running agent sees a change within seconds and analyses the pump again; any other caller
follows a change with `refresh`.
"""

from collections.abc import Mapping

from slurrywatch.analysis.lives.logged_repairs import unconfirmed_repairs
from slurrywatch.analysis.lives.part_lives import PartLife, part_lives
from slurrywatch.analysis.wear.tuning import SAME_WORK_MS
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.lives import lives_in
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.time import TimeMs, local_date
from slurrywatch.store import maintenance_entries, results
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.entry_checks import changed_entry, checked_entry, one_line
from slurrywatch.store.maintenance_entries import StoredEntry
from slurrywatch.text.formats import listed


def log_entry(db: Database, pump: str, entry: MaintenanceEntry) -> StoredEntry:
    """Stores an entry that `checked_entry` made, and gives it with its number. The same entry twice is kept once."""
    with transaction(db):
        number = maintenance_entries.add(db, pump, entry)
    return StoredEntry(number, pump, entry)


def confirm_repair(db: Database, config: Config, pump: str, typed: Mapping[str, str], now: TimeMs) -> StoredEntry:
    """Logs the latest repair that was found and not logged, or the one nearest to `when`. Raises UserError if none."""
    found = unconfirmed_repairs(results.evidence(db, config.pump(pump).id), _log(db, pump))
    if not found:
        raise UserError(f"{pump} has no repair that was found and is not logged.")
    repair = found[-1]
    if typed.get("when"):
        wanted = checked_entry(config, pump, {"kind": repair.kind, "when": typed["when"]}, now).time
        repair = min(found, key=lambda one: abs(one.time - wanted))
        if abs(repair.time - wanted) > SAME_WORK_MS:
            days = listed([str(local_date(one.time, config.site.zone)) for one in reversed(found)])
            raise UserError(f"No repair of {pump} was found near that date; there is one on {days}.")
    entry = checked_entry(config, pump, {"kind": repair.kind, **typed, "when": ""}, repair.time)
    if not entry.kind.is_on_wet_end:
        raise UserError("A repair is an overhaul, an impeller or a clearance.")
    return log_entry(db, pump, entry)


def edit_entry(db: Database, config: Config, number: int, typed: Mapping[str, str], now: TimeMs) -> StoredEntry:
    """Changes the fields that were typed, and gives the entry as it is then. Bad input raises UserError.

    `by` names who makes the change, for the trace. The entry keeps the name of who logged it.
    """
    typed = dict(typed)
    by = one_line("name", typed.pop("by", ""))
    with transaction(db):
        before = _stored(db, number)
        entry = changed_entry(config, before.pump, before.entry, typed, now)
        if entry != before.entry:
            maintenance_entries.update(db, before, entry, by, now)
    return before._replace(entry=entry)


def remove_entry(db: Database, number: int, by: str, now: TimeMs) -> StoredEntry:
    """Takes an entry out of the log, leaving a trace, and gives it. Bad input raises UserError."""
    with transaction(db):
        stored = _stored(db, number)
        maintenance_entries.remove(db, stored, one_line("name", by), now)
    return stored


def stored_part_lives(db: Database, pump: MonitoredPump) -> list[PartLife]:
    """Gives the lives of a pump's parts, as of its last analysis."""
    return part_lives(lives_in(results.evidence(db, pump.id)), _log(db, pump.id), pump.model.wear, pump.site.zone)


def _log(db: Database, pump: str) -> list[MaintenanceEntry]:
    return [stored.entry for stored in maintenance_entries.entries(db, pump)]


def _stored(db: Database, number: int) -> StoredEntry:
    for stored in maintenance_entries.entries(db):
        if stored.id == number:
            return stored
    raise UserError(f"The maintenance log has no entry {number}.")
