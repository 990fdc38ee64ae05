"""How much the store holds and may still grow. The last of the disk is kept for alerts and the maintenance log."""

import os
import resource
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from slurrywatch.store.database import FILE_NAME, Database, folder_of, lack_of_room, pragma, transaction

_RESERVE = 8_000_000
_BALLAST = "reserve"
_LOG_BYTES = 4_096_000  # SQLite's usual 1,000 pages between checkpoints.


class NoRoomError(sqlite3.OperationalError):
    """Raised before the disk is quite full, and handled like SQLite's own error."""

    sqlite_errorcode = sqlite3.SQLITE_FULL


def used_bytes(db: Database) -> int:
    return (pragma(db, "page_count") - pragma(db, "freelist_count")) * pragma(db, "page_size")


def store_bytes(db: Database) -> int:
    """Of the database with its write-ahead log, and the reserve."""
    folder = folder_of(db)
    return sum(_size(folder / name) for name in (FILE_NAME, f"{FILE_NAME}-wal", _BALLAST))


def free_bytes(db: Database) -> int:
    return shutil.disk_usage(folder_of(db)).free


def disk_reserves(folder: Path) -> float:
    """The disk's free space as a multiple of the reserve, for when the store will not open."""
    disk = shutil.disk_usage(folder)
    return 0.0 if lack_of_room(folder) else disk.free / _reserve(disk.total)


def reserves_left(db: Database, *, reusing: bool = True) -> float:
    """The room to grow, as a multiple of the reserve. `reusing` counts the empty pages inside the store."""
    return min(room / reserve for room, reserve in _rooms(db, reusing))


def spare_bytes(db: Database, reserves: float) -> int:
    """The room to grow that leaves that many reserves."""
    return round(min(room - reserves * reserve for room, reserve in _rooms(db, reusing=True)))


def _rooms(db: Database, reusing: bool) -> Iterator[tuple[int, int]]:
    """On the disk and under any limit on a file's size, each with its reserve."""
    page, disk = pragma(db, "page_size"), shutil.disk_usage(folder_of(db))
    inside = pragma(db, "freelist_count") * page if reusing else 0
    yield disk.free + inside, _reserve(disk.total)
    if (limit := _file_limit()) is not None:
        yield limit - pragma(db, "page_count") * page + inside, _reserve(limit)


def require_room(db: Database, reserves: float = 0.75) -> None:
    """The default is for what is worked out from polls, which may go on a little longer than storing them."""
    if reserves_left(db) < reserves:
        raise NoRoomError("the disk is full")


def keep_ballast(folder: Path) -> None:
    """A file that holds the reserve against other programs, and is given up when they have taken the rest."""
    disk, ballast = shutil.disk_usage(folder), folder / _BALLAST
    size = _reserve(disk.total)
    with suppress(OSError):
        if disk.free < size / 2:
            ballast.unlink(missing_ok=True)
        elif disk.free > 4 * size and not ballast.exists():
            with ballast.open("wb") as file:
                os.posix_fallocate(file.fileno(), 0, min(size, _file_limit() or size))


def fit_log(db: Database) -> None:
    """Empties the write-ahead log sooner where its usual size would not fit."""
    db.execute(f"PRAGMA wal_autocheckpoint = {max(_log_bytes(db) // pragma(db, 'page_size'), 1)}")


def hold_log_room(db: Database) -> None:
    """Even deleting goes through the write-ahead log, so it gets its room while there is some. SQLite ignores the
    zeros at its end. The transaction keeps writers out where the system has to write those zeros.
    """
    log, size = folder_of(db) / f"{FILE_NAME}-wal", min(2 * _log_bytes(db), pragma(db, "journal_size_limit"))
    if _size(log) < size and disk_reserves(log.parent) > 4:
        with suppress(OSError), transaction(db), log.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, size)


def _log_bytes(db: Database) -> int:
    return min(_LOG_BYTES, _reserve(shutil.disk_usage(folder_of(db)).total), (_file_limit() or 4 * _LOG_BYTES) // 4)


def _reserve(total: int) -> int:
    return max(min(_RESERVE, total // 8), 1)


def _file_limit() -> int | None:
    """Set by `ulimit -f` or systemd's LimitFSIZE."""
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
