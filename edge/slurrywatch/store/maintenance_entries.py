"""The maintenance log, in the table `work`. Changing it makes the next analysis start from the pump's first day."""

from dataclasses import astuple, fields
from datetime import datetime, tzinfo
from typing import NamedTuple

from slurrywatch.config.fields import suggest
from slurrywatch.config.root import Config
from slurrywatch.config.units import parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import Pump
from slurrywatch.model.time import DAY_MS, SECOND_MS, TimeMs
from slurrywatch.store.database import Database

_LONGEST_NOTE = 1000
_LONGEST_NAME = 100
_LARGEST_ID = 2**63 - 1
_DIAMETER_SHARES = (0.6, 1.5)  # Of the config's. No casing takes an impeller outside these, so the unit is wrong.
_COLUMNS = [field.name for field in fields(MaintenanceEntry)]  # The table has a column for each.


class StoredEntry(NamedTuple):
    """A maintenance entry as it is stored: with its number and its pump."""

    id: int
    pump: str
    entry: MaintenanceEntry


def checked_entry(
    config: Config,
    pump: str,
    kind: str,
    when: str | int | None,
    signal: str,
    note: str,
    by: str,
    now: TimeMs,
    impeller_diameter: str = "",
) -> MaintenanceEntry:
    """Makes an entry from what a user typed, or raises UserError.

    `when` is an ISO date or time, or ms since 1970; nothing means now.
    """
    model = config.pump(pump).model
    measured = model.measured
    kinds = [known.value for known in MaintenanceKind]
    kind = kind.strip().lower()
    signal = "_".join(signal.lower().split())
    if kind not in kinds:
        raise UserError(f'"{kind[:80]}" is not a kind of work; {suggest(kind[:80], kinds)}')
    if kind == MaintenanceKind.RECALIBRATION and signal not in measured:
        raise UserError(f"A recalibration needs the signal of its instrument; {suggest(signal[:80], measured)}")
    if kind != MaintenanceKind.RECALIBRATION and signal:
        raise UserError(f"Only a recalibration has a signal; leave it out for this {kind}.")
    if impeller_diameter.strip() and not MaintenanceKind(kind).fits_impeller:
        raise UserError(f"Only an overhaul or an impeller change has a diameter; leave it out for this {kind}.")
    time = _time_of(when, config.site.zone, now)
    if not 0 < time <= now + DAY_MS:
        raise UserError("The work's date lies in the future or before 1970. Log work once it is done.")
    return MaintenanceEntry(
        time,
        MaintenanceKind(kind),
        signal,
        _one_line("note", note, _LONGEST_NOTE),
        _one_line("name", by, _LONGEST_NAME),
        _diameter(impeller_diameter.strip(), model),
    )


def _diameter(text: str, pump: Pump) -> float | None:
    if not text:
        return None
    try:
        diameter = round(parse_quantity(text, "length"), 6)
    except ValueError as error:
        raise UserError(f"The impeller diameter: {error}") from None
    least, most = _DIAMETER_SHARES
    if not least <= diameter / pump.impeller_diameter <= most:
        configured = f"{1000 * pump.impeller_diameter:g} mm"
        raise UserError(f'An impeller of "{text}" cannot fit {pump.id}, which has {configured} in the config.')
    return diameter


def _time_of(when: str | TimeMs | None, zone: tzinfo, now: TimeMs) -> TimeMs:
    if isinstance(when, int):
        return when
    if not when:
        return now
    try:
        moment = datetime.fromisoformat(when.strip())
        return round((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp() * SECOND_MS)
    except (ValueError, OverflowError):
        raise UserError(f'"{when[:80]}" is not a date; write 2026-03-14 or "2026-03-14 16:30".') from None


def _one_line(what: str, text: str, longest: int) -> str:
    if len(text) > longest:
        raise UserError(f"The {what} may have at most {longest:,} characters.")
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def add(db: Database, pump: str, entry: MaintenanceEntry) -> int:
    """Stores an entry and gives its number. The same entry twice, as from a double click, is kept once."""
    if same := [stored.id for stored in entries(db, pump) if stored.entry == entry]:
        return same[0]
    query = f"INSERT INTO work (pump, {', '.join(_COLUMNS)}) VALUES (?{', ?' * len(_COLUMNS)})"
    return db.execute(query, (pump, *astuple(entry))).lastrowid or 0


def remove(db: Database, entry_id: int) -> bool:
    """Deletes an entry. False if there is none with that number."""
    return 0 < entry_id <= _LARGEST_ID and db.execute("DELETE FROM work WHERE id = ?", (entry_id,)).rowcount == 1


def entries(db: Database, pump: str | None = None) -> list[StoredEntry]:
    """Lists a pump's entries, or every pump's if none is named, oldest first."""
    query = f"SELECT id, pump, {', '.join(_COLUMNS)} FROM work WHERE pump = coalesce(?, pump) ORDER BY time, id"
    rows = db.execute(query, (pump,))
    return [
        StoredEntry(number, owner, MaintenanceEntry(time, MaintenanceKind(kind), *rest))
        for number, owner, time, kind, *rest in rows
    ]


def impeller_changes(db: Database) -> dict[str, list[MaintenanceEntry]]:
    """Gives, by pump, the entries that name an impeller diameter, for `Pump.fitted_at`."""
    changes: dict[str, list[MaintenanceEntry]] = {}
    for _, owner, entry in entries(db):
        if entry.impeller_diameter:
            changes.setdefault(owner, []).append(entry)
    return changes


def fitted_pump(db: Database, pump: Pump, time: TimeMs) -> Pump:
    """Gives the pump with the impeller that the stored log says it had at that time."""
    return pump.fitted_at(time, (stored.entry for stored in entries(db, pump.id)))
