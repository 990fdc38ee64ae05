"""The maintenance log. Changing it makes the next analysis start again from the pump's first day."""

from datetime import datetime, tzinfo
from typing import NamedTuple

from slurrywatch.config.fields import suggest
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.time import DAY_MS
from slurrywatch.store.database import Database

_LONGEST_NOTE, _LONGEST_NAME = 1000, 100
_LARGEST_ID = 2**63 - 1


class Entry(NamedTuple):
    id: int
    pump: str
    work: MaintenanceEntry


def checked_entry(
    config: Config, pump: str, kind: str, when: str | int | None, signal: str, note: str, by: str, now: int
) -> MaintenanceEntry:
    """From what a user typed. `when` is an ISO date or time, or ms since 1970; nothing means now."""
    measured, kinds = config.pump(pump).model.measured, [known.value for known in MaintenanceKind]
    kind, signal = kind.strip().lower(), "_".join(signal.lower().split())
    if kind not in kinds:
        raise UserError(f'"{kind[:80]}" is not a kind of work; {suggest(kind[:80], kinds)}')
    if kind == MaintenanceKind.RECALIBRATION and signal not in measured:
        raise UserError(f"A recalibration needs the signal of its instrument; {suggest(signal[:80], measured)}")
    if kind != MaintenanceKind.RECALIBRATION and signal:
        raise UserError(f"Only a recalibration has a signal; leave it out for this {kind}.")
    time = when if isinstance(when, int) else _read_time(when, config.site.zone) if when else now
    if not 0 < time <= now + DAY_MS:
        raise UserError("The work's date lies in the future or before 1970. Log work once it is done.")
    return MaintenanceEntry(
        time, MaintenanceKind(kind), signal, _line("note", note, _LONGEST_NOTE), _line("name", by, _LONGEST_NAME)
    )


def _read_time(text: str, zone: tzinfo) -> int:
    try:
        moment = datetime.fromisoformat(text.strip())
        return round((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp() * 1000)
    except (ValueError, OverflowError):
        raise UserError(f'"{text[:80]}" is not a date; write 2026-03-14 or "2026-03-14 16:30".') from None


def _line(what: str, text: str, longest: int) -> str:
    if len(text) > longest:
        raise UserError(f"The {what} may have at most {longest:,} characters.")
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def add(db: Database, pump: str, work: MaintenanceEntry) -> int:
    """The entry's number. The same entry twice, as from a double click, is kept once."""
    if same := [entry.id for entry in entries(db, pump) if entry.work == work]:
        return same[0]
    query = "INSERT INTO work (pump, time, kind, signal, note, by) VALUES (?, ?, ?, ?, ?, ?)"
    return db.execute(query, (pump, work.time, work.kind, work.signal, work.note, work.by)).lastrowid or 0


def remove(db: Database, entry_id: int) -> bool:
    return 0 < entry_id <= _LARGEST_ID and db.execute("DELETE FROM work WHERE id = ?", (entry_id,)).rowcount == 1


def entries(db: Database, pump: str | None = None) -> list[Entry]:
    """Oldest first; of every pump if none is named."""
    query = "SELECT id, pump, time, kind, signal, note, by FROM work WHERE pump = coalesce(?, pump) ORDER BY time, id"
    rows = db.execute(query, (pump,))
    return [
        Entry(number, owner, MaintenanceEntry(time, MaintenanceKind(kind), *rest))
        for number, owner, time, kind, *rest in rows
    ]
