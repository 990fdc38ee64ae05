"""Changes the maintenance log, for the `maintenance` commands and the page.

Results depend on the log. A running agent sees a change within seconds and analyses the pump again; any other caller
follows a change with `refresh`.
"""

from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.store import maintenance_entries
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.maintenance_entries import StoredEntry


def log_entry(db: Database, pump: str, entry: MaintenanceEntry) -> StoredEntry:
    """Stores an entry that `checked_entry` made, and gives it with its number. The same entry twice is kept once."""
    with transaction(db):
        number = maintenance_entries.add(db, pump, entry)
    return StoredEntry(number, pump, entry)


def remove_entry(db: Database, number: int) -> StoredEntry | None:
    """Takes an entry out of the log and gives it, or None if no entry has that number."""
    entry = next((entry for entry in maintenance_entries.entries(db) if entry.id == number), None)
    if entry is None or not maintenance_entries.remove(db, number):
        return None
    return entry
