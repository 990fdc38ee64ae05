"""How much the store holds and may still grow.

The last 8 MB of the disk, or an eighth of a tiny one, are the *reserve*: readings and results leave them free for
alerts and the maintenance log. Free room is counted in multiples of it.
"""

import os
import resource
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from slurrywatch.store.database import FILE_NAME, Database, folder_of, lack_of_room, pragma, transaction
from slurrywatch.store.readings import waiting

FULL_BELOW_RESERVES = 2  # With fewer free, the disk counts as full.
AMPLE_RESERVES = 4  # With this many reserves free, the disk is far from full.

_RESERVE_BYTES = 8_000_000
_LOG_BYTES = 4_096_000  # SQLite's usual 1,000 pages between checkpoints.


class NoRoomError(sqlite3.OperationalError):
    """Raised before the disk is quite full, and handled like SQLite's own error."""

    sqlite_errorcode = sqlite3.SQLITE_FULL


def used_bytes(db: Database) -> int:
    """Gives the size of the database's pages that hold data."""
    return (pragma(db, "page_count") - pragma(db, "freelist_count")) * pragma(db, "page_size")


def store_bytes(db: Database) -> int:
    """Gives the size on disk of the database, its write-ahead log and the waiting file."""
    folder = folder_of(db)
    return sum(_size(folder / name) for name in (FILE_NAME, f"{FILE_NAME}-wal", waiting.FILE_NAME))


def free_bytes(db: Database) -> int:
    """Gives the free space of the store's disk."""
    return shutil.disk_usage(folder_of(db)).free


def disk_reserves(folder: Path) -> float:
    """Gives the disk's free space in reserves, for when the store will not open."""
    disk = shutil.disk_usage(folder)
    return 0.0 if lack_of_room(folder) else disk.free / _reserve_of(disk.total)


def reserves_left(db: Database, *, reusing: bool = True) -> float:
    """Gives the store's room to grow, in reserves. `reusing` counts the empty pages inside it too."""
    return min(room / reserve for room, reserve in _rooms(db, reusing))


def spare_bytes(db: Database, reserves: float) -> int:
    """Gives the bytes that the store may grow by and still leave that many reserves."""
    return round(min(room - reserves * reserve for room, reserve in _rooms(db, reusing=True)))


def _rooms(db: Database, reusing: bool) -> Iterator[tuple[int, int]]:
    """Gives the room to grow and its reserve, in bytes: on the disk, and under any limit on a file's size."""
    page = pragma(db, "page_size")
    disk = shutil.disk_usage(folder_of(db))
    inside = pragma(db, "freelist_count") * page if reusing else 0
    yield disk.free + inside, _reserve_of(disk.total)
    if (limit := _file_limit()) is not None:
        yield limit - pragma(db, "page_count") * page + inside, _reserve_of(limit)


def require_room(db: Database, reserves: float = 0.75) -> None:
    """Raises NoRoomError unless that many reserves are left.

    The default is for what is worked out from polls, which may go on a little longer than storing them.
    """
    if reserves_left(db) < reserves:
        raise NoRoomError("the disk is full")


def fit_log(db: Database) -> None:
    """Empties the write-ahead log sooner where its usual size would not fit."""
    db.execute(f"PRAGMA wal_autocheckpoint = {max(_log_bytes(db) // pragma(db, 'page_size'), 1)}")


def hold_log_room(db: Database) -> None:
    """Allocates the write-ahead log's room while there is some, since even deleting goes through the log.

    On a disk that others have filled, this is also where alerts and maintenance entries go.
    SQLite ignores the zeros at its end. The transaction keeps writers out where the system has to write those zeros.
    """
    log = folder_of(db) / f"{FILE_NAME}-wal"
    size = min(2 * _log_bytes(db), pragma(db, "journal_size_limit"))
    if _size(log) < size and disk_reserves(log.parent) > AMPLE_RESERVES:
        with suppress(OSError), transaction(db), log.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, size)


def _log_bytes(db: Database) -> int:
    return min(_LOG_BYTES, _reserve_of(shutil.disk_usage(folder_of(db)).total), (_file_limit() or 4 * _LOG_BYTES) // 4)


def _reserve_of(total: int) -> int:
    return max(min(_RESERVE_BYTES, total // 8), 1)


def _file_limit() -> int | None:
    """Gives the largest size that a file may have, if `ulimit -f` or systemd's LimitFSIZE sets one."""
    limit = resource.getrlimit(resource.RLIMIT_FSIZE)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return 0
