"""Copies the store as it stood at one moment, while the agent goes on writing."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from slurrywatch.errors import RunError, UserError
from slurrywatch.store.database import (
    FILE_NAME,
    DamagedStoreError,
    connect_existing,
    is_damage,
    refuse_half_salvaged,
    refuse_newer,
    sync_to_disk,
)
from slurrywatch.store.lock import no_salvage
from slurrywatch.store.readings import frames
from slurrywatch.store.readings.waiting import WaitingFile
from slurrywatch.store.upkeep.salvage import require_sound


def back_up(state_dir: Path, target: Path) -> None:
    """Copies the store and the polls that wait for it to a new file, which appears only once it is whole and checked.

    The copy keeps the store's schema, and is migrated when it is opened.
    """
    source = state_dir / FILE_NAME
    try:
        refuse_half_salvaged(state_dir)
        if not source.is_file():
            raise UserError(f"There is no store in {state_dir} yet. Check site.state_dir.")
        if target.exists():
            raise UserError(f"{target} exists already. Choose another name, or name a folder to get a dated one.")
        scratch = tempfile.TemporaryDirectory(prefix=".backup-", dir=target.parent)
    except OSError as error:
        raise UserError(f"Cannot back up {state_dir} to {target}: {error.strerror}") from None
    refuse_newer(state_dir)
    with scratch as folder, no_salvage(state_dir):
        try:
            _copy(source, Path(folder) / FILE_NAME).rename(target)
            sync_to_disk(target.parent)
        except (sqlite3.Error, OSError, DamagedStoreError) as error:
            advice = ". The store is damaged; `slurrywatch run` salvages it." if is_damage(error) else ""
            raise RunError(f"Cannot back up {source} to {target}: {error}{advice}") from None


def _copy(source: Path, copy: Path) -> Path:
    waiting = WaitingFile(source.parent).recover(after=0)  # Read first, since it is written over after a commit.
    with closing(connect_existing(source)) as db, closing(sqlite3.connect(copy, isolation_level=None)) as copied:
        db.backup(copied)
        copied.execute("PRAGMA journal_mode = DELETE")  # One file, which opens on read-only media too.
        require_sound(copied)
        if waiting:
            newest = frames.newest_time(copied)
            frames.append(copied, [frame for frame in waiting if frame.time > newest])
    sync_to_disk(copy)
    return copy
