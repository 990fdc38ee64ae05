"""Keeps the store under its cap. Days, events, alerts, notifications and the maintenance log are never deleted."""

from collections.abc import Sequence
from dataclasses import dataclass

from slurrywatch.config.root import Config
from slurrywatch.model.pump import WearSettings
from slurrywatch.model.time import SECOND_MS, DurationMs
from slurrywatch.store import outbox
from slurrywatch.store.database import Database, pragma
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import finalised, space
from slurrywatch.yielding import pause

_OVERHEAD_BYTES = 20_000_000  # The write-ahead log, the waiting file, and what arrives between two trims.
_FRAMES_OVER = 600  # Frames that may pile up beyond the retention, since deleting many at once writes less.
_OUTBOX_ROWS_AT_ONCE = 50
_SPARE_BYTES = 16_000_000
_PAGES_AT_ONCE = 500
_PAGES_IN_A_STEP = 4  # The store grows by whole pages, in several tables at once.


@dataclass
class Trimmed:
    """What keeping the cap has cost, beyond raw polls and old minutes."""

    dropped_samples: int = 0
    over_cap: bool = False  # Nothing is left that may go.


def trim(db: Database, config: Config, tick: DurationMs, readers: Sequence[str]) -> Trimmed:
    """Deletes raw polls beyond their retention, and then whatever else must go to keep the cap.

    It works in small transactions, with a `pause` between them. All `readers` must have had a frame before it goes.
    """
    cap = _data_cap(config)
    trimmed = Trimmed()
    # Counting polls, not hours, keeps a wrong clock from deleting anything.
    frames_kept = round(config.storage.raw_retention * SECOND_MS / tick)
    if frames.count(db) > frames_kept + min(_FRAMES_OVER, frames_kept // 10):
        while frames.delete_oldest(db, readers, frames_kept):
            pause()
    # A disk that others have filled costs raw polls only; new readings then reuse their pages.
    while space.reserves_left(db) < space.FULL_BELOW_RESERVES and frames.delete_oldest(db, readers):
        pause()
    while space.used_bytes(db) > cap and not trimmed.over_cap:
        pause()
        if frames.delete_oldest(db, readers):
            continue
        outbox_is_small = outbox.held_bytes(db) < cap / 2
        if outbox_is_small and _delete_some_minutes(db, config):
            continue
        dropped = outbox.drop_samples(db, _OUTBOX_ROWS_AT_ONCE)
        trimmed.dropped_samples += dropped
        trimmed.over_cap = not dropped and not _delete_some_minutes(db, config)
    _shrink(db, cap)
    return trimmed


def room_left(db: Database, config: Config) -> int:
    """Gives the bytes that still fit under the cap and on the disk if only raw polls are given up."""
    under_cap = _data_cap(config) - space.used_bytes(db)
    room = round(min(under_cap, space.spare_bytes(db, space.FULL_BELOW_RESERVES))) + frames.deletable_bytes(db)
    return max(room - _PAGES_IN_A_STEP * pragma(db, "page_size"), 0)


def _data_cap(config: Config) -> float:
    return config.storage.max_size - _OVERHEAD_BYTES


def _delete_some_minutes(db: Database, config: Config) -> bool:
    for pump in finalised.pumps_by_age(db):
        wear = config.monitored[pump].model.wear if pump in config.monitored else WearSettings()
        if finalised.delete_oldest_minutes(db, pump, wear.baseline_days, config.site.zone):
            return True
    return False


def _shrink(db: Database, cap: float) -> None:
    """Hands empty pages back after a backlog or a lowered cap, but not to a program that is filling the disk."""
    page = pragma(db, "page_size")
    while free := pragma(db, "freelist_count") * page:
        over_cap = pragma(db, "page_count") * page > cap + _OVERHEAD_BYTES / 5
        if not over_cap and (free < _SPARE_BYTES or space.reserves_left(db, reusing=False) < space.AMPLE_RESERVES):
            return
        pause()
        db.executescript(f"PRAGMA incremental_vacuum({_PAGES_AT_ONCE})")
        if pragma(db, "freelist_count") * page >= free:
            return
