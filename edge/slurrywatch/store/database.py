"""Opens the store, runs transactions, and classes SQLite's errors by what the caller should do."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from slurrywatch.errors import RunError, UserError
from slurrywatch.model.time import Seconds
from slurrywatch.store.migrations import SCHEMA_VERSION, migrate

Database: TypeAlias = sqlite3.Connection

FILE_NAME = "slurrywatch.db"
SALVAGE_FOLDER = "salvaging"  # Holds a damaged store until all that can be read of it is in the new one.
_BUSY_SECONDS = 30.0
_LOG_KEPT_BYTES = 8_000_000
_BYTES_TO_OPEN = 1_000_000
_FILES_TO_OPEN = 3
_UNAVAILABLE_CODES = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_READONLY,
)


class DamagedStoreError(RunError):
    """SQLite cannot make sense of the file."""


class UnavailableStoreError(RunError):
    """The store may open later: the disk is full or failing, or a salvage is unfinished."""


class BeingSalvagedError(UnavailableStoreError):
    """The store is damaged, and its salvage has not ended."""

    def __init__(self, state_dir: Path) -> None:
        super().__init__(f"The store in {state_dir} is damaged, and the agent has yet to finish salvaging it")


def open_store(state_dir: Path, *, salvaging: bool = False) -> Database:
    """Opens the store, creating it or migrating its schema if need be.

    A connection belongs to one thread at a time. Each commit is on the disk when it returns, unless `sync_commits`
    turns that off. Only the salvage itself passes `salvaging`.
    """
    path = state_dir / FILE_NAME
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        if not salvaging:
            refuse_half_salvaged(state_dir)  # First, since even reading the version would open the salvage's files.
        refuse_newer(state_dir)
        db = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)
    except (OSError, sqlite3.Error) as error:
        if isinstance(error, sqlite3.Error) and (shortage := lack_of_room(state_dir)):
            raise UnavailableStoreError(f"Cannot open the store {path}: {shortage}") from None
        raise UserError(f"Cannot open the store in {state_dir}: {error}. Check site.state_dir.") from None
    try:
        _prepare(db)
    except sqlite3.Error as error:
        db.close()
        if is_damage(error):
            raise DamagedStoreError(f"The store {path} is damaged ({error}). `slurrywatch run` salvages it.") from None
        kind = UnavailableStoreError if is_unavailable(error) else RunError
        raise kind(f"Cannot open the store {path}: {lack_of_room(state_dir) or error}") from None
    return db


def lack_of_room(folder: Path) -> str | None:
    """Says in what way the disk is full, or gives None. SQLite itself only reports that it cannot open or write."""
    disk = os.statvfs(folder)
    if disk.f_files and disk.f_favail < _FILES_TO_OPEN:
        return "the disk is full: it has no inodes left"
    return "the disk is full" if shutil.disk_usage(folder).free < _BYTES_TO_OPEN else None


def half_salvaged(state_dir: Path) -> bool:
    """Tells whether a salvage has begun and not ended."""
    return (state_dir / SALVAGE_FOLDER).exists()


def refuse_half_salvaged(state_dir: Path) -> None:
    """Raises BeingSalvagedError during a salvage.

    A reader would get part of the record, and a writer would take the ids of rows that are still to be copied.
    """
    if half_salvaged(state_dir):
        raise BeingSalvagedError(state_dir)


def refuse_newer(state_dir: Path) -> None:
    """Raises UserError for a store that a later release has written, and leaves its files as they are."""
    if stored_version(state_dir) > SCHEMA_VERSION:
        path = state_dir / FILE_NAME
        raise UserError(f"{path} was written by a newer slurrywatch. Upgrade, or choose another site.state_dir.")


def stored_version(state_dir: Path) -> int:
    """Reads the version of the store's schema without changing a file; 0 if there is none or it is unreadable."""
    # A writer would fold a leftover write-ahead log into the file, and a reader would leave an empty one behind.
    mode = "ro" if (state_dir / f"{FILE_NAME}-wal").exists() else "rw"
    with suppress(sqlite3.Error), closing(connect_existing(state_dir / FILE_NAME, mode)) as db:
        return pragma(db, "user_version")
    return 0


def connect_existing(path: Path, mode: str = "ro") -> Database:
    """Connects to a file as it is, without creating or migrating it. `mode` is SQLite's `ro` or `rw`."""
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode={mode}", _BUSY_SECONDS, isolation_level=None, uri=True)


def _prepare(db: Database) -> None:
    if pragma(db, "user_version") == 0:
        db.execute("PRAGMA auto_vacuum = INCREMENTAL")
    db.execute("PRAGMA journal_mode = WAL")
    db.execute(f"PRAGMA journal_size_limit = {_LOG_KEPT_BYTES}")
    db.execute("PRAGMA secure_delete = OFF")  # Some builds zero every freed page, which only wears flash.
    sync_commits(db, True)
    if pragma(db, "user_version") < SCHEMA_VERSION:
        with transaction(db):
            # Read again, since another process may have migrated it while this one waited for the lock.
            migrate(db, from_version=pragma(db, "user_version"))


def sync_commits(db: Database, wanted: bool) -> None:
    """Sets whether each commit waits for the disk.

    An unsynced commit survives a crash of the agent, and a power cut too once any later commit is synced.
    """
    db.execute(f"PRAGMA synchronous = {'FULL' if wanted else 'NORMAL'}")


def sync_to_disk(path: Path) -> None:
    """Waits until a file's content, or a folder's list of files, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def wait_for_locks(db: Database, seconds: Seconds) -> None:
    """Sets how long a write waits for another before it fails as busy."""
    db.execute(f"PRAGMA busy_timeout = {round(1000 * seconds)}")


def pragma(db: Database, name: str) -> int:
    """Reads one of SQLite's whole-number settings or counts."""
    return int(db.execute(f"PRAGMA {name}").fetchone()[0])


def folder_of(db: Database) -> Path:
    """Gives the state folder that holds the open store."""
    return Path(db.execute("PRAGMA database_list").fetchone()[2]).parent


def is_damage(error: BaseException) -> bool:
    """Tells whether the error shows a damaged file, which needs a salvage."""
    return isinstance(error, DamagedStoreError) or _sqlite_code(error) in (
        sqlite3.SQLITE_CORRUPT,
        sqlite3.SQLITE_NOTADB,
    )


def is_busy(error: BaseException) -> bool:
    """Tells whether the error only means that another writer holds the store."""
    return _sqlite_code(error) == sqlite3.SQLITE_BUSY


def is_unavailable(error: BaseException) -> bool:
    """Tells whether the disk or the file is at fault, so that the caller should keep its work and try again."""
    return isinstance(error, UnavailableStoreError) or is_damage(error) or _sqlite_code(error) in _UNAVAILABLE_CODES


def _sqlite_code(error: BaseException) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


@contextmanager
def transaction(db: Database) -> Iterator[None]:
    """Commits all that the block writes, or nothing if it raises. Inside another transaction, it joins that one."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.commit()
    finally:
        db.rollback()
