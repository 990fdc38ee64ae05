"""Items that wait for a channel. Each ends delivered, rejected, dropped or still held, and is counted as such.

Most items leave in the order they came and are never dropped, so a revision always follows what it revises.
*Samples* are points that nothing revises: the newest leave first, and the disk cap may drop the oldest.
"""

import zlib
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from slurrywatch.store.database import Database, transaction

_SAMPLES_PER_ROW = 1000
_REJECTED_KEPT = 10_000


@dataclass(frozen=True)
class Batch:
    rows: list[int] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    unreadable: list[int] = field(default_factory=list)  # Rows that the disk has garbled.


@dataclass(frozen=True)
class Backlog:
    items: int
    oldest: int | None


class _Row(NamedTuple):
    id: int
    items: int
    payload: bytes


def put(db: Database, channel: str, items: Sequence[str], now: int, *, samples: bool = False) -> None:
    """An item is one line of text."""
    size = _SAMPLES_PER_ROW if samples else 1
    parts = (items[first : first + size] for first in range(0, len(items), size))
    rows = [(channel, samples, now, len(part), zlib.compress("\n".join(part).encode(), 1)) for part in parts]
    if rows:
        with transaction(db):
            db.executemany("INSERT INTO outbox (channel, samples, created, items, payload) VALUES (?,?,?,?,?)", rows)


def peek(db: Database, channel: str, most_items: int, skip: Collection[int] = ()) -> Batch:
    """The next items, in whole rows. They stay until `settle`. Neither kind can crowd the other out."""
    ordered = _next_rows(db, channel, False, most_items, skip)
    samples = _next_rows(db, channel, True, most_items - min(len(ordered), most_items // 2), skip)
    room = max(most_items - sum(row.items for row in samples), 1)
    batch = Batch()
    for row in sorted(ordered[:room] + samples):
        try:
            text = zlib.decompress(row.payload).decode()
        except (zlib.error, TypeError):
            batch.unreadable.append(row.id)
        else:
            batch.rows.append(row.id)
            batch.items.extend(text.split("\n", row.items - 1))
    return batch


def _next_rows(db: Database, channel: str, samples: bool, most_items: int, skip: Collection[int]) -> list[_Row]:
    order = "DESC" if samples else "ASC"
    query = f"SELECT id, items, payload FROM outbox WHERE channel = ? AND samples = ? ORDER BY id {order}"
    rows: list[_Row] = []
    with closing(db.execute(query, (channel, samples))) as cursor:
        for row in map(_Row._make, cursor):
            if row.id not in skip:
                most_items -= row.items
                if rows and most_items < 0:
                    break
                rows.append(row)
    return rows


def settle(db: Database, channel: str, batch: Batch, rejected: Sequence[tuple[str, str]], now: int) -> None:
    """Removes a delivered batch, keeping aside the (item, reason) pairs that the channel refused."""
    with transaction(db):
        delivered, dropped = _remove(db, batch.rows) - len(rejected), _remove(db, batch.unreadable)
        # The cap may have dropped a row while it was on its way; it arrived after all.
        overtaken = len(batch.items) - len(rejected) - delivered
        db.execute(
            "UPDATE channels SET delivered = delivered + ?, rejected = rejected + ?,"
            " dropped = max(dropped + ?, 0) WHERE name = ?",
            (delivered + overtaken, len(rejected), dropped - overtaken, channel),
        )
        if rejected:
            db.executemany(
                "INSERT INTO rejected (channel, time, reason, item) VALUES (?, ?, ?, ?)",
                [(channel, now, reason, item) for item, reason in rejected],
            )
            db.execute("DELETE FROM rejected WHERE id <= (SELECT max(id) FROM rejected) - ?", (_REJECTED_KEPT,))


def _remove(db: Database, rows: Sequence[int]) -> int:
    """Counts their items."""
    counts = [db.execute("SELECT total(items) FROM outbox WHERE id = ?", (row,)).fetchone()[0] for row in rows]
    db.executemany("DELETE FROM outbox WHERE id = ?", [(row,) for row in rows])
    return int(sum(counts))


def drop_samples(db: Database, most_rows: int) -> int:
    """Gives up the oldest samples of the channel that holds most, and counts them."""
    with transaction(db):
        for (channel,) in db.execute("SELECT name FROM channels ORDER BY bytes DESC").fetchall():
            query = "SELECT id FROM outbox WHERE channel = ? AND samples = 1 ORDER BY id LIMIT ?"
            if dropped := _remove(db, [row for (row,) in db.execute(query, (channel, most_rows))]):
                db.execute("UPDATE channels SET dropped = dropped + ? WHERE name = ?", (dropped, channel))
                return dropped
    return 0


def held_bytes(db: Database) -> int:
    return int(db.execute("SELECT total(bytes) FROM channels").fetchone()[0])


def backlog(db: Database, channel: str) -> Backlog:
    held = db.execute("SELECT total(held) FROM channels WHERE name = ?", (channel,)).fetchone()[0]
    query = "SELECT created FROM outbox WHERE channel = ? AND samples = ? ORDER BY id LIMIT 1"
    oldest = [created for samples in (False, True) for (created,) in db.execute(query, (channel, samples))]
    return Backlog(int(held), min(oldest, default=None))
