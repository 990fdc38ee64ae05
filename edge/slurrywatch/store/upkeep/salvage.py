"""Sets a damaged store aside, and copies what can still be read into a new one. Safe to interrupt and repeat."""

import errno
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, date, datetime, tzinfo
from itertools import islice
from pathlib import Path

from slurrywatch.model.messages import Message
from slurrywatch.model.time import day_end, day_start
from slurrywatch.store import incidents
from slurrywatch.store.database import (
    FILE_NAME,
    SALVAGE_FOLDER,
    DamagedStoreError,
    Database,
    connect_existing,
    is_damage,
    is_unavailable,
    open_store,
    pragma,
    sync_commits,
    transaction,
)
from slurrywatch.store.migrations import convert_copied_rows
from slurrywatch.store.upkeep import finalised, space
from slurrywatch.store.upkeep.rescue import Rescue, Row

INCIDENT = "store_salvaged"

_BULKY = ("minutes", "outbox", "frames")  # Copied last, in this order, in case the disk runs out.
_FILES = (f"{FILE_NAME}-shm", f"{FILE_NAME}-wal", FILE_NAME)  # In this order, no log is ever left without its file.
_NEWEST_CHANGES = "the newest changes"  # Stands among the names of tables, for the write-ahead log.
_ROWS_AT_ONCE = 500
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_CHANNELS = "(SELECT json_array_length(channels) FROM layouts WHERE id = layout)"
_TIDYING = (
    *(f"DELETE FROM {table} WHERE length(readings) IS NOT 8 * {_CHANNELS}" for table in ("minutes", "frames")),
    *(f"DELETE FROM {table} WHERE NOT json_valid(json)" for table in ("days", "evidence")),
    "DELETE FROM days WHERE date IS NOT date(date)",
    "UPDATE cursors SET frame = min(frame, (SELECT coalesce(max(id), 0) FROM frames))",
    """UPDATE channels SET (held, bytes) =
        (SELECT coalesce(sum(items), 0), coalesce(sum(length(payload)), 0) FROM outbox WHERE channel = name)""",
    # Results that were lost come back with a replay.
    "INSERT OR IGNORE INTO progress (pump) SELECT DISTINCT pump FROM minutes",
    "UPDATE progress SET changed_from = 0",
)


def salvage(state_dir: Path, zone: tzinfo, now: int) -> Message:
    """Says what was done. Nobody may have the store open."""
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


def _fill_new_store(state_dir: Path, zone: tzinfo, now: int, kept: Path) -> Message:
    with closing(open_store(state_dir, salvaging=True)) as db:
        sync_commits(db, False)
        incomplete: set[str] = set()
        with _opened(state_dir / SALVAGE_FOLDER / FILE_NAME, space.used_bytes(db), incomplete) as damaged:
            incomplete |= _copy_tables(db, Rescue(damaged))
        sync_commits(db, True)
        with transaction(db):
            for statement in _TIDYING:
                db.execute(statement)
            convert_copied_rows(db)
            _seal_days_without_minutes(db, zone)
            if "minutes" in incomplete:
                db.execute("DELETE FROM cursors WHERE name = 'minutes'")  # The frames can still give the newest.
            message = _report(incomplete, kept)
            incidents.note(db, INCIDENT, message, now)
    return message


def _report(incomplete: set[str], kept: Path) -> Message:
    if not incomplete:
        return Message("store_salvaged", folder=str(kept))
    parts = [Message("store_newest_changes") if name == _NEWEST_CHANGES else name for name in sorted(incomplete)]
    return Message("store_salvaged_in_part", parts=parts, folder=str(kept))


def _unused_name(state_dir: Path, now: int) -> Path:
    path = state_dir / f"damaged-{datetime.fromtimestamp(now / 1000, UTC):%Y%m%dT%H%M%SZ}"
    return _unused_name(state_dir, now + 1000) if path.exists() else path


@contextmanager
def _opened(path: Path, copied: int, incomplete: set[str]) -> Iterator[Database]:
    """The file itself or, if its first page is gone, a copy with the first page of an empty store.

    `copied` is the size of the new store so far. What cannot be read is named in `incomplete`.
    """
    scratch = path.with_name("scratch")
    shutil.rmtree(scratch, ignore_errors=True)  # An interrupted salvage leaves one.
    try:
        with closing(_connect_somehow(path, scratch, copied, incomplete)) as db:
            yield db
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _connect_somehow(path: Path, scratch: Path, copied: int, incomplete: set[str]) -> Database:
    """An empty database if the file is past reading, but never for lack of room."""
    with suppress(sqlite3.DatabaseError):
        return _connect_leniently(path)
    try:
        # Checked first, or each retry would write the mended copy in vain.
        if shutil.disk_usage(path.parent).free + copied < 2 * path.stat().st_size:
            raise OSError(errno.ENOSPC, "the disk needs twice the store's size free")
        copy = _with_new_first_page(path, scratch)
        if not _copy_log(path, copy):
            incomplete.add(_NEWEST_CHANGES)
        return _connect_leniently(copy)
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise
    except sqlite3.DatabaseError as error:
        if is_unavailable(error) and not is_damage(error):
            raise
    return sqlite3.connect(":memory:")


def _connect_leniently(path: Path) -> Database:
    db = connect_existing(path)
    try:
        db.execute("PRAGMA writable_schema = ON")  # Makes SQLite put up with a file that was cut short.
        db.execute("SELECT 1 FROM layouts LIMIT 0")
    except sqlite3.DatabaseError:
        db.close()
        raise
    return db


def _with_new_first_page(path: Path, scratch: Path) -> Path:
    """Every store of one version starts its tables on the same pages."""
    with closing(open_store(scratch)) as empty:
        size = pragma(empty, "page_size")
    page = bytearray((scratch / FILE_NAME).read_bytes()[:size])
    page[28:32] = bytes(4)  # The page count; zero means that the file's size tells.
    copy = Path(shutil.copyfile(path, scratch / "mended.db"))
    with copy.open("r+b") as file:
        file.write(page)
    return copy


def _copy_log(path: Path, copy: Path) -> bool:
    """False if not all of it could be read. SQLite uses a part up to its last whole commit."""
    try:
        shutil.copyfile(f"{path}-wal", f"{copy}-wal")
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise
        return isinstance(error, FileNotFoundError)
    return True


def _copy_tables(db: Database, rescue: Rescue) -> set[str]:
    """Names the tables that lost rows."""
    query = "SELECT name, sql LIKE '%WITHOUT ROWID' FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    keyed = dict(db.execute(query))
    for table in [*(name for name in keyed if name not in ("checkpoints", *_BULKY)), *_BULKY]:
        columns = db.execute("SELECT name, pk FROM pragma_table_info(?) ORDER BY pk", (table,)).fetchall()
        if table == "minutes":
            rows: Iterable[Row] = (row for pump in _pumps(db) for row in rescue.by_number(table, "time", pump))
        elif keyed[table]:
            rows = rescue.from_both_ends(table, [name for name, position in columns if position])
        else:
            rows = rescue.by_number(table)
        if not _insert(db, table, len(columns), iter(rows)):
            rescue.incomplete.add(table)
        if table == "layouts":
            db.execute("DELETE FROM layouts WHERE NOT json_valid(channels)")
    incomplete = rescue.incomplete | ({"minutes"} if "layouts" in rescue.incomplete else set())
    # The id of a lost row may still be in someone's hands, so it must not be given out again.
    for name, last in list(rescue.by_number("sqlite_sequence")):
        db.execute("DELETE FROM sqlite_sequence WHERE name = ? AND seq <= ?", (name, last))
        db.execute(
            "INSERT INTO sqlite_sequence SELECT ?1, ?2 WHERE ?1 NOT IN (SELECT name FROM sqlite_sequence)", (name, last)
        )
    return incomplete


def _pumps(db: Database) -> list[str]:
    return [
        pump for (pump,) in db.execute("SELECT DISTINCT json_extract(value, '$[0]') FROM layouts, json_each(channels)")
    ]


def _insert(db: Database, table: str, columns: int, rows: Iterator[Row]) -> bool:
    """Only raw polls are given up for lack of room. For the rest, the salvage fails and is repeated."""
    while part := list(islice(rows, _ROWS_AT_ONCE)):
        if table == "frames" and space.reserves_left(db) < 1:
            return False
        if table in _BULKY:
            space.require_room(db)
        with transaction(db):
            db.executemany(f"INSERT OR IGNORE INTO {table} VALUES ({', '.join('?' * columns)})", part)
    return True


def _seal_days_without_minutes(db: Database, zone: tzinfo) -> None:
    """Or the next replay would withdraw them."""
    for pump, text in db.execute("SELECT pump, date FROM days").fetchall():
        day = date.fromisoformat(text)
        span = (pump, day_start(day, zone), day_end(day, zone))
        if not db.execute("SELECT 1 FROM minutes WHERE pump = ? AND time >= ? AND time < ? LIMIT 1", span).fetchone():
            finalised.seal(db, pump, span[-1])


def require_sound(db: Database) -> None:
    """Reads every page, and raises an error that `is_damage` recognises."""
    finding = str(db.execute("PRAGMA quick_check(1)").fetchone()[0])
    if finding != "ok":
        raise DamagedStoreError(finding.splitlines()[-1])
