"""What the alerts read from the rest of the store, for all pumps at once, and the times that they remember."""

from collections.abc import Iterable, Mapping

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.store.database import Database


def current_events(db: Database, pumps: Iterable[str], since: int) -> dict[str, list[Event]]:
    """Those that are open or ended after `since`. A pump with no results at all, as in a new store, is absent."""
    analysed = "SELECT EXISTS (SELECT 1 FROM days WHERE pump = ?1) OR EXISTS (SELECT 1 FROM events WHERE pump = ?1)"
    found: dict[str, list[Event]] = {pump: [] for pump in pumps if db.execute(analysed, (pump,)).fetchone()[0]}
    query = "SELECT pump, kind, start, end, message, signal FROM events WHERE end IS NULL OR end > ?"
    for pump, kind, start, end, message, signal in sorted(db.execute(query, (since,)), key=lambda row: row[2]):
        if pump in found:
            found[pump].append(Event(EventKind(kind), start, end, Message.decode(message), signal))
    return found


def marks(db: Database) -> dict[str, int]:
    return dict(db.execute("SELECT name, time FROM alert_marks"))


def save_marks(db: Database, times: Mapping[str, int]) -> None:
    db.executemany("INSERT OR REPLACE INTO alert_marks VALUES (?, ?)", times.items())
