"""Troubles that are over in a moment, such as a salvage. Each is reported for a day, across restarts."""

from slurrywatch.model.time import DAY_MS
from slurrywatch.store.database import Database


def note(db: Database, key: str, message: str, now: int) -> None:
    db.execute("INSERT OR REPLACE INTO incidents VALUES (?, ?, ?)", (key, now, message))


def recent(db: Database, now: int) -> dict[str, str]:
    """Messages by key."""
    return dict(db.execute("SELECT key, message FROM incidents WHERE abs(time - ?) < ?", (now, DAY_MS)))
