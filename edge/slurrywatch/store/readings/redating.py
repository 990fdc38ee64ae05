"""Moves the newest readings in time, once the clock that stamped them has turned out to be wrong."""

from slurrywatch.model.time import MINUTE_MS, DurationMs, TimeMs
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.readings import minutes


def last_before(db: Database, time: TimeMs) -> TimeMs:
    """Gives the time of the last frame, or the start of the last whole minute, before `time`; 0 if there is none."""
    frame = db.execute("SELECT time FROM frames WHERE time < ? ORDER BY id DESC LIMIT 1", (time,)).fetchone()
    minute = db.execute(
        "SELECT max((SELECT max(time) FROM minutes WHERE pump = progress.pump AND time <= ?)) FROM progress",
        (time - MINUTE_MS,),
    ).fetchone()
    return max(frame[0] if frame else 0, minute[0] or 0)


def first_from(db: Database, time: TimeMs) -> TimeMs:
    """Gives the time of the first frame or minute from `time` on. There must be a frame."""
    frame = db.execute("SELECT time FROM frames WHERE id >= ? ORDER BY id LIMIT 1", (_first_id(db, time),)).fetchone()
    minute = db.execute(
        "SELECT min((SELECT min(time) FROM minutes WHERE pump = progress.pump AND time >= ?)) FROM progress", (time,)
    ).fetchone()
    return int(min(frame[0], minute[0] or frame[0]))


def move(db: Database, start: TimeMs, end: TimeMs, by: DurationMs) -> None:
    """Adds `by` to the time of every frame and minute from `start` on. `end` is the time of the newest frame.

    A minute that would land on another is given up.
    """
    first = start // MINUTE_MS * MINUTE_MS
    minutes_by = round(by / MINUTE_MS) * MINUTE_MS
    with transaction(db):
        db.execute("UPDATE frames SET time = time + ? WHERE id >= ?", (by, _first_id(db, start)))
        for (pump,) in db.execute("SELECT pump FROM progress").fetchall():
            span = "FROM minutes WHERE pump = :pump AND time BETWEEN :first AND :end"
            values = {"pump": pump, "first": first, "end": end, "by": minutes_by}
            rows = db.execute(f"SELECT pump, time + :by, layout, readings {span}", values).fetchall()
            db.execute(f"DELETE {span}", values)
            db.executemany("INSERT OR IGNORE INTO minutes VALUES (?, ?, ?, ?)", rows)
            minutes.mark_changed(db, pump, 0)  # A full replay withdraws the days that never were.


def _first_id(db: Database, time: TimeMs) -> int:
    row = db.execute("SELECT id FROM frames WHERE time < ? ORDER BY id DESC LIMIT 1", (time,)).fetchone()
    return int(row[0]) + 1 if row else 0
