"""Moves a damaged store to a folder of its own, and copies what can still be read into a new one.

It is safe to interrupt and repeat.
"""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from datetime import UTC, date, datetime, tzinfo
from itertools import islice
from pathlib import Path

from slurrywatch.model.messages import Message
from slurrywatch.model.time import SECOND_MS, TimeMs, day_end, day_start
from slurrywatch.store import incidents
from slurrywatch.store.database import (
    FILE_NAME,
    SALVAGE_FOLDER,
    DamagedStoreError,
    Database,
    is_damage,
    open_store,
    sync_commits,
    transaction,
)
from slurrywatch.store.migrations import convert_copied_rows
from slurrywatch.store.upkeep import damaged_file, finalised, space
from slurrywatch.store.upkeep.rescue import Rescue, Row

INCIDENT = "store_salvaged"

_BULKY = ("minutes", "outbox", "frames")  # Copied last, in this order, in case the disk runs out.
_FILES = (f"{FILE_NAME}-shm", f"{FILE_NAME}-wal", FILE_NAME)  # In this order, no log is ever left without its file.
_ROWS_AT_ONCE = 500
_SIGNAL_COUNT = "(SELECT json_array_length(channels) FROM layouts WHERE id = layout)"
_TIDYING = (
    f"DELETE FROM minutes WHERE length(readings) IS NOT 8 * {_SIGNAL_COUNT}",
    f"DELETE FROM frames WHERE {_SIGNAL_COUNT} IS NULL",
    # A packed frame has no `qualities`, and is checked as it is read.
    f"DELETE FROM frames WHERE length(qualities) > 0 AND length(readings) IS NOT 8 * {_SIGNAL_COUNT}",
    *(f"DELETE FROM {table} WHERE NOT json_valid(json)" for table in ("days", "evidence")),
    "DELETE FROM days WHERE date IS NOT date(date)",
    "UPDATE cursors SET frame = min(frame, (SELECT coalesce(max(id), 0) FROM frames))",
    """UPDATE channels SET (held, bytes) =
        (SELECT coalesce(sum(items), 0), coalesce(sum(length(payload)), 0) FROM outbox WHERE channel = name)""",
    # Results that were lost come back with a replay.
    "INSERT OR IGNORE INTO progress (pump) SELECT DISTINCT pump FROM minutes",
    "UPDATE progress SET changed_from = 0",
)


def salvage(state_dir: Path, zone: tzinfo, now: TimeMs) -> Message:
    """Salvages the store, or finishes an interrupted salvage, and reports what was lost. Nobody may have it open."""
    folder = state_dir / SALVAGE_FOLDER
    folder.mkdir(exist_ok=True)
    if not (folder / FILE_NAME).exists():
        for name in _FILES:
            with suppress(FileNotFoundError):
                (state_dir / name).rename(folder / name)
    kept = _unused_name(state_dir, now)
    try:
        message = _fill_new_store(state_dir, zone, now, kept)
    except (sqlite3.Error, DamagedStoreError) as error:
        if is_damage(error):  # The disk has spoilt the new file too. It holds only copies, so the next try starts anew.
            for name in _FILES:
                (state_dir / name).unlink(missing_ok=True)
            raise DamagedStoreError("the new file was damaged too; check the disk") from None
        raise
    folder.rename(kept)
    return message


def _fill_new_store(state_dir: Path, zone: tzinfo, now: TimeMs, kept: Path) -> Message:
    with closing(open_store(state_dir, salvaging=True)) as db:
        sync_commits(db, False)
        incomplete: set[str] = set()
        with damaged_file.opened(state_dir / SALVAGE_FOLDER / FILE_NAME, space.used_bytes(db), incomplete) as damaged:
            incomplete |= _copy_tables(db, Rescue(damaged))
        sync_commits(db, True)
        with transaction(db):
            for statement in _TIDYING:
                db.execute(statement)
            convert_copied_rows(db)
            _finalise_days_without_minutes(db, zone)
            if "minutes" in incomplete:
                db.execute("DELETE FROM cursors WHERE name = 'minutes'")  # The frames can still give the newest.
            message = _report(incomplete, kept)
            incidents.note(db, INCIDENT, message, now)
    return message


def _report(incomplete: set[str], kept: Path) -> Message:
    if not incomplete:
        return Message("store_salvaged", folder=str(kept))
    parts = [
        Message("store_newest_changes") if name == damaged_file.NEWEST_CHANGES else name for name in sorted(incomplete)
    ]
    return Message("store_salvaged_in_part", parts=parts, folder=str(kept))


def _unused_name(state_dir: Path, now: TimeMs) -> Path:
    path = state_dir / f"damaged-{datetime.fromtimestamp(now / SECOND_MS, UTC):%Y%m%dT%H%M%SZ}"
    return _unused_name(state_dir, now + SECOND_MS) if path.exists() else path


def _copy_tables(db: Database, rescue: Rescue) -> set[str]:
    """Copies every readable row, and names the tables that lost some."""
    query = "SELECT name, sql LIKE '%WITHOUT ROWID' FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    without_rowid = dict(db.execute(query))
    present = rescue.table_names()
    # A store of schema 1 lacks the later tables, and has lost nothing by that.
    is_first_schema = "work" in present and "impeller_diameter" not in rescue.column_names("work")
    for table in [*(name for name in without_rowid if name not in ("checkpoints", *_BULKY)), *_BULKY]:
        if is_first_schema and table not in present:
            continue
        columns = db.execute("SELECT name, pk FROM pragma_table_info(?) ORDER BY pk", (table,)).fetchall()
        if table == "minutes":
            rows: Iterable[Row] = (row for pump in _pumps(db) for row in rescue.by_number(table, "time", pump))
        elif without_rowid[table]:
            rows = rescue.from_both_ends(table, [name for name, position in columns if position])
        else:
            rows = rescue.by_number(table)
        names = rescue.column_names(table)
        is_readable = names and set(names) <= {name for name, _ in columns}
        if not is_readable or not _insert_rows(db, table, names, iter(rows)):
            rescue.incomplete.add(table)
        if table == "layouts":
            db.execute("DELETE FROM layouts WHERE NOT json_valid(channels)")
    incomplete = rescue.incomplete | ({"minutes"} if "layouts" in rescue.incomplete else set())
    _copy_last_ids(db, rescue)
    return incomplete


def _copy_last_ids(db: Database, rescue: Rescue) -> None:
    """Keeps the id of a lost row from being given out again, since someone may still refer to it."""
    for name, last in list(rescue.by_number("sqlite_sequence")):
        db.execute("DELETE FROM sqlite_sequence WHERE name = ? AND seq <= ?", (name, last))
        db.execute(
            "INSERT INTO sqlite_sequence SELECT ?1, ?2 WHERE ?1 NOT IN (SELECT name FROM sqlite_sequence)", (name, last)
        )


def _pumps(db: Database) -> list[str]:
    return [
        pump for (pump,) in db.execute("SELECT DISTINCT json_extract(value, '$[0]') FROM layouts, json_each(channels)")
    ]


def _insert_rows(db: Database, table: str, columns: list[str], rows: Iterator[Row]) -> bool:
    """Inserts the rows; False if raw polls were left out for lack of room. For other tables, a full disk raises."""
    query = f"INSERT OR IGNORE INTO {table} ({', '.join(columns)}) VALUES ({', '.join('?' * len(columns))})"
    while part := list(islice(rows, _ROWS_AT_ONCE)):
        if table == "frames" and space.reserves_left(db) < 1:
            return False
        if table in _BULKY:
            space.require_room(db)
        with transaction(db):
            db.executemany(query, part)
    return True


def _finalise_days_without_minutes(db: Database, zone: tzinfo) -> None:
    """Makes the days final whose minutes are lost, since the next replay would otherwise withdraw them."""
    for pump, text in db.execute("SELECT pump, date FROM days").fetchall():
        day = date.fromisoformat(text)
        span = (pump, day_start(day, zone), day_end(day, zone))
        if not db.execute("SELECT 1 FROM minutes WHERE pump = ? AND time >= ? AND time < ? LIMIT 1", span).fetchone():
            finalised.finalise_until(db, pump, span[-1])


def require_sound(db: Database) -> None:
    """Reads every page. If one is damaged, it raises an error that `is_damage` recognises."""
    finding = str(db.execute("PRAGMA quick_check(1)").fetchone()[0])
    if finding != "ok":
        raise DamagedStoreError(finding.splitlines()[-1])
