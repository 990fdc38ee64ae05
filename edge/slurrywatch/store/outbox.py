"""Items that wait for a channel. Each ends accepted, rejected or still held."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from slurrywatch.store.database import Database, transaction

_ITEMS_PER_ROW = 1000


@dataclass(frozen=True)
class Batch:
    rows: list[int]
    items: list[str]


@dataclass(frozen=True)
class Backlog:
    items: int
    oldest: int | None


def put(db: Database, channel: str, items: Sequence[str], now: int) -> None:
    """An item is one line of text."""
    parts = (items[first : first + _ITEMS_PER_ROW] for first in range(0, len(items), _ITEMS_PER_ROW))
    rows = [(channel, now, len(part), zlib.compress("\n".join(part).encode(), 1)) for part in parts]
    db.executemany("INSERT INTO outbox (channel, created, items, payload) VALUES (?, ?, ?, ?)", rows)


def peek(db: Database, channel: str, most_items: int) -> Batch:
    """The oldest items, in whole rows. They stay until `settle`."""
    batch = Batch([], [])
    query = "SELECT id, items, payload FROM outbox WHERE channel = ? ORDER BY id LIMIT ?"
    cursor = db.execute(query, (channel, most_items))
    for row, count, payload in cursor:
        if batch.rows and len(batch.items) + count > most_items:
            break
        batch.rows.append(row)
        batch.items.extend(zlib.decompress(payload).decode().split("\n"))
    cursor.close()
    return batch


def settle(db: Database, channel: str, batch: Batch, rejected: Sequence[tuple[str, str]], now: int) -> None:
    """Removes a delivered batch, keeping aside the (item, reason) pairs that the channel refused."""
    with transaction(db):
        db.executemany("DELETE FROM outbox WHERE id = ?", [(row,) for row in batch.rows])
        db.executemany(
            "INSERT INTO rejected (channel, time, reason, item) VALUES (?, ?, ?, ?)",
            [(channel, now, reason, item) for item, reason in rejected],
        )


def backlog(db: Database, channel: str) -> Backlog:
    query = "SELECT coalesce(sum(items), 0), min(created) FROM outbox WHERE channel = ?"
    return Backlog(*db.execute(query, (channel,)).fetchone())
