"""Items that wait for a channel. Each ends delivered, rejected, dropped or still held, and is counted as such.

Most items leave in the order they came and are never dropped, so a revision always follows what it revises.
*Samples* are points that nothing revises: the newest leave first, and the disk cap may drop the oldest.
"""

import zlib
from collections.abc import Collection, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import NamedTuple

from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database, transaction

_SAMPLES_PER_ROW = 1000
_REJECTED_KEPT = 10_000


@dataclass(frozen=True)
class Batch:
    """Items to send together, and the ids of the rows that hold them."""

    rows: list[int] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    unreadable: list[int] = field(default_factory=list)  # Rows that the disk has garbled.


@dataclass(frozen=True)
class Backlog:
    """How many items wait for a channel, and when the oldest was queued."""

    items: int
    oldest: TimeMs | None


class _Row(NamedTuple):
    id: int
    items: int
    payload: bytes


def put(db: Database, channel: str, items: Sequence[str], now: TimeMs, *, samples: bool = False) -> None:
    """Queues items, each one line of text, for a delivery channel."""
    size = _SAMPLES_PER_ROW if samples else 1
    parts = (items[first : first + size] for first in range(0, len(items), size))
    rows = [(channel, samples, now, len(part), zlib.compress("\n".join(part).encode(), 1)) for part in parts]
    if rows:
        with transaction(db):
            db.executemany("INSERT INTO outbox (channel, samples, created, items, payload) VALUES (?,?,?,?,?)", rows)


def peek(db: Database, channel: str, most_items: int, skip: Collection[int] = ()) -> Batch:
    """Gives the next items, in whole rows, leaving out the rows in `skip`. They stay queued until `settle`.

    Samples and ordered items may each take half of the batch, so neither kind can crowd the other out.
    One row of samples may be larger than `most_items`.
    """
    ordered = _next_rows(db, channel, most_items, skip, samples=False)
    kept_for_ordered = min(len(ordered), most_items // 2)
    samples = _next_rows(db, channel, most_items - kept_for_ordered, skip, samples=True)
    room = max(most_items - sum(row.items for row in samples), kept_for_ordered, 1)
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


def _next_rows(db: Database, channel: str, most_items: int, skip: Collection[int], *, samples: bool) -> list[_Row]:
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


def settle(db: Database, channel: str, batch: Batch, rejected: Sequence[tuple[str, str]], now: TimeMs) -> None:
    """Removes a delivered batch. The (item, reason) pairs that the channel refused go to the table `rejected`."""
    with transaction(db):
        # Items that the cap dropped while they were on their way have arrived after all.
        dropped_yet_sent = len(batch.items) - _remove_rows(db, batch.rows)
        unreadable = _remove_rows(db, batch.unreadable)
        db.execute(
            "UPDATE channels SET delivered = delivered + ?, rejected = rejected + ?,"
            " dropped = max(dropped + ?, 0) WHERE name = ?",
            (len(batch.items) - len(rejected), len(rejected), unreadable - dropped_yet_sent, channel),
        )
        if rejected:
            db.executemany(
                "INSERT INTO rejected (channel, time, reason, item) VALUES (?, ?, ?, ?)",
                [(channel, now, reason, item) for item, reason in rejected],
            )
            db.execute("DELETE FROM rejected WHERE id <= (SELECT max(id) FROM rejected) - ?", (_REJECTED_KEPT,))


def count_delivered(db: Database, channel: str, items: int) -> None:
    """Counts items that the channel has accepted without their having been queued."""
    db.execute(
        "INSERT INTO channels (name, delivered) VALUES (?1, ?2)"
        " ON CONFLICT (name) DO UPDATE SET delivered = delivered + ?2",
        (channel, items),
    )


def _remove_rows(db: Database, rows: Sequence[int]) -> int:
    """Deletes rows, and gives the number of items that were still in them."""
    counts = [db.execute("SELECT total(items) FROM outbox WHERE id = ?", (row,)).fetchone()[0] for row in rows]
    db.executemany("DELETE FROM outbox WHERE id = ?", [(row,) for row in rows])
    return int(sum(counts))


def drop_samples(db: Database, most_rows: int) -> int:
    """Gives up the oldest samples of the channel that holds most bytes, and gives the number of items dropped."""
    with transaction(db):
        for (channel,) in db.execute("SELECT name FROM channels ORDER BY bytes DESC").fetchall():
            query = "SELECT id FROM outbox WHERE channel = ? AND samples = 1 ORDER BY id LIMIT ?"
            if dropped := _remove_rows(db, [row for (row,) in db.execute(query, (channel, most_rows))]):
                db.execute("UPDATE channels SET dropped = dropped + ? WHERE name = ?", (dropped, channel))
                return dropped
    return 0


def held_bytes(db: Database) -> int:
    """Gives the compressed size of all that waits, for every channel."""
    return int(db.execute("SELECT total(bytes) FROM channels").fetchone()[0])


def backlog(db: Database, channel: str) -> Backlog:
    """Tells what waits for one channel."""
    held = db.execute("SELECT total(held) FROM channels WHERE name = ?", (channel,)).fetchone()[0]
    query = "SELECT created FROM outbox WHERE channel = ? AND samples = ? ORDER BY id LIMIT 1"
    oldest = [created for samples in (False, True) for (created,) in db.execute(query, (channel, samples))]
    return Backlog(int(held), min(oldest, default=None))
