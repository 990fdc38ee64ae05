"""Troubles of the agent that are over in a moment, such as a salvage. Each is reported for a day, across restarts."""

from slurrywatch.model.messages import Message
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.store.database import Database


def note(db: Database, key: str, message: Message, now: TimeMs) -> None:
    """Stores an incident, in place of any earlier one with that key."""
    db.execute("INSERT OR REPLACE INTO incidents VALUES (?, ?, ?)", (key, now, message.encode()))


def recent(db: Database, now: TimeMs) -> dict[str, Message]:
    """Gives the incidents within a day of now, by key."""
    rows = db.execute("SELECT key, message FROM incidents WHERE abs(time - ?) < ?", (now, DAY_MS))
    return {key: Message.decode(message) for key, message in rows}
