"""Opens the store, and brings its schema up to date."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from slurrywatch.errors import RunError, UserError
from slurrywatch.store.schema import MIGRATIONS

Database: TypeAlias = sqlite3.Connection

FILE_NAME = "slurrywatch.db"
_BUSY_SECONDS = 30.0


def open_store(state_dir: Path) -> Database:
    """Creates the store if there is none. A connection belongs to one thread at a time."""
    path = state_dir / FILE_NAME
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        db = sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None, check_same_thread=False)
    except (OSError, sqlite3.Error) as error:
        raise UserError(f"Cannot open the store in {state_dir}: {error}. Check site.state_dir.") from None
    try:
        _prepare(db, path)
    except sqlite3.Error as error:
        db.close()
        raise RunError(f"Cannot open the store {path}: {error}") from None
    return db


def _prepare(db: Database, path: Path) -> None:
    if _version(db) > len(MIGRATIONS):
        db.close()
        raise UserError(f"{path} was written by a newer slurrywatch. Upgrade, or choose another site.state_dir.")
    if _version(db) == 0:
        db.execute("PRAGMA auto_vacuum = INCREMENTAL")
    db.execute("PRAGMA journal_mode = WAL")
    db.execute("PRAGMA synchronous = NORMAL")
    if _version(db) < len(MIGRATIONS):
        with transaction(db):
            for statements in MIGRATIONS[_version(db) :]:
                for statement in statements:
                    db.execute(statement)
            db.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")


def _version(db: Database) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


@contextmanager
def transaction(db: Database) -> Iterator[None]:
    """All or nothing. Inside another transaction it simply joins that one."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.commit()
    finally:
        db.rollback()
