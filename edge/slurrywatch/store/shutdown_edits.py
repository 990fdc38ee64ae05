"""Changes that people made to the shutdown calendar on the page. They lie over the config's shutdowns."""

from collections.abc import Iterable
from datetime import date

from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.store.database import Database


def calendar(db: Database, configured: Iterable[Shutdown]) -> list[Shutdown]:
    """Gives the configured shutdowns with the stored changes, earliest first."""
    by_id = {shutdown.id: shutdown for shutdown in configured}
    for day, pumps, name, removed in db.execute("SELECT date, pumps, name, removed FROM shutdowns"):
        shutdown = Shutdown(date.fromisoformat(day), tuple(pumps.split()), name)
        if removed:
            by_id.pop(shutdown.id, None)
        else:
            by_id[shutdown.id] = shutdown
    return sorted(by_id.values())


def save(db: Database, shutdown: Shutdown, *, removed: bool = False) -> None:
    """Stores a shutdown, in the place of any with its date and pumps. A removed one hides the config's."""
    row = shutdown.date.isoformat(), " ".join(shutdown.pumps), shutdown.name, removed
    db.execute("INSERT OR REPLACE INTO shutdowns (date, pumps, name, removed) VALUES (?, ?, ?, ?)", row)


def forget(db: Database, shutdown: Shutdown) -> None:
    """Deletes what is stored of a shutdown."""
    key = shutdown.date.isoformat(), " ".join(shutdown.pumps)
    db.execute("DELETE FROM shutdowns WHERE date = ? AND pumps = ?", key)
