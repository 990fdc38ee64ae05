"""Counts what has been held, delivered and lost since the store was made, for the page, alerts and InfluxDB."""

from dataclasses import dataclass

from slurrywatch.model.time import SECOND_MS, TimeMs
from slurrywatch.store import outbox
from slurrywatch.store.database import Database
from slurrywatch.store.upkeep import space


@dataclass(frozen=True)
class ChannelCounters:
    """The items of one delivery channel, by what has become of them."""

    backlog_items: int = 0
    backlog_seconds: float = 0.0  # The age of the oldest waiting item.
    delivered: int = 0
    rejected: int = 0  # Refused by the channel, and kept in the table `rejected`.
    dropped: int = 0  # Given up to keep the disk cap.


@dataclass(frozen=True)
class Counters:
    """The totals of the whole store."""

    channels: dict[str, ChannelCounters]  # Each that ever had an item, even if the config no longer has it.
    lost_polls: int  # Polls that could not be stored.
    store_bytes: int
    free_bytes: int  # On the store's disk.

    def channel(self, name: str) -> ChannelCounters:
        """Gives the counters of a delivery channel; all zero if it has never had an item."""
        return self.channels.get(name, ChannelCounters())


def read_counters(db: Database, now: TimeMs) -> Counters:
    """Reads the totals, which is quick however long the backlog is."""
    channels = {}
    for name, *totals in db.execute("SELECT name, delivered, rejected, dropped FROM channels").fetchall():
        held = outbox.backlog(db, name)
        age = 0 if held.oldest is None else max(now - held.oldest, 0)
        channels[name] = ChannelCounters(held.items, age / SECOND_MS, *totals)
    lost = db.execute("SELECT total(count) FROM tallies WHERE name = 'lost_polls'").fetchone()[0]
    return Counters(channels, int(lost), space.store_bytes(db), space.free_bytes(db))


def count_lost_polls(db: Database, count: int) -> None:
    """Adds to the number of polls that could not be stored."""
    query = "INSERT INTO tallies VALUES ('lost_polls', :n) ON CONFLICT (name) DO UPDATE SET count = count + :n"
    db.execute(query, {"n": count})
