"""Saved engine states, so that an analysis need not start from the first day. They are only ever a cache."""

import io
import logging
import pickle
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import Database, transaction

log = logging.getLogger(__name__)

_OWN_MODULES = ("slurrywatch.analysis.", "slurrywatch.model.", "slurrywatch.physics.")
_LIBRARY_NAMES = {
    "collections": {"deque"},
    "datetime": {"date"},
    "numpy": {"dtype", "ndarray"},
    "numpy._core.multiarray": {"_reconstruct", "scalar"},
}


@dataclass(frozen=True)
class Claim:
    """One analysis of one group of pumps. A command and the agent may both be at it."""

    numbers: dict[str, int]  # By pump. They tell which analysis began later.
    fingerprint: str  # Of the code and settings that the analysis runs with.
    engine: Engine | None  # None: start from the first day.
    resume_at: TimeMs  # The engine has had every minute before this.


def claim(db: Database, pumps: Sequence[str], fingerprint: str) -> Claim:
    """Begins an analysis, from the group's checkpoint if that still holds. It is kept under the first pump.

    A checkpoint is dropped if other settings made it, or if minutes from before it have been stored since.
    """
    numbers = {}
    with transaction(db):
        for pump in pumps:
            db.execute("INSERT OR IGNORE INTO progress (pump) VALUES (?)", (pump,))
            changed_from, numbers[pump] = db.execute(
                "SELECT changed_from, claim + 1 FROM progress WHERE pump = ?", (pump,)
            ).fetchone()
            db.execute("UPDATE progress SET changed_from = NULL, claim = ? WHERE pump = ?", (numbers[pump], pump))
            # A pump's own checkpoint, from before it joined the group, has another fingerprint.
            db.execute("DELETE FROM checkpoints WHERE pump = ? AND fingerprint != ?", (pump, fingerprint))
            db.execute("DELETE FROM checkpoints WHERE pump = ? AND resume > ?", (pumps[0], changed_from))
        saved = db.execute("SELECT state, resume FROM checkpoints WHERE pump = ?", (pumps[0],)).fetchone()
    engine = _load(pumps[0], saved[0]) if saved else None
    return Claim(numbers, fingerprint, engine, saved[1] if engine else 0)


def note_stored(db: Database, analysis: Claim) -> bool:
    """Records that this analysis's results are the stored ones. Call it in the transaction that stores them.

    False if a later analysis has already stored its own, which must then be kept.
    """
    is_later = "SELECT 1 FROM progress WHERE pump = ? AND stored >= ?"
    if any(db.execute(is_later, claimed).fetchone() for claimed in analysis.numbers.items()):
        return False
    db.executemany("UPDATE progress SET stored = ?2 WHERE pump = ?1", analysis.numbers.items())
    return True


def save(db: Database, analysis: Claim, resume_at: TimeMs, state: bytes) -> None:
    """Stores a checkpoint, unless a later claim has taken over the record of which minutes changed."""
    query = "INSERT OR REPLACE INTO checkpoints SELECT pump, ?, ?, ? FROM progress WHERE pump = ? AND claim = ?"
    first_pump, number = next(iter(analysis.numbers.items()))
    db.execute(query, (analysis.fingerprint, resume_at, state, first_pump, number))


def serialise(engine: Engine) -> bytes:
    """Gives the engine's present state, for `save`."""
    pickled = io.BytesIO()
    _EnginePickler(pickled, protocol=4).dump(engine)
    return zlib.compress(pickled.getvalue(), 1)


def _load(pump: str, state: bytes) -> Engine | None:
    try:
        engine = _EngineUnpickler(io.BytesIO(zlib.decompress(state))).load()
        if not isinstance(engine, Engine):
            raise pickle.UnpicklingError("it holds no engine")
    except Exception as error:  # A garbled pickle can raise anything, and a replay makes up for it.
        text = "The checkpoint of %s cannot be loaded (%s: %s), so its whole history is analysed again."
        log.warning(text, pump, type(error).__name__, error)
        return None
    return engine


class _EnginePickler(pickle.Pickler):
    """Writes every enum member as its class and value.

    Some versions of Python, such as Debian 12's 3.11.2, write a call of `getattr` instead, which must not be loaded.
    """

    def reducer_override(self, obj: Any) -> Any:
        return (type(obj), (obj.value,)) if isinstance(obj, Enum) else NotImplemented


class _EngineUnpickler(pickle.Unpickler):
    """Builds the engine's own classes and arrays only, so that a store from elsewhere cannot run code."""

    def find_class(self, module: str, name: str) -> Any:
        if name in _LIBRARY_NAMES.get(module, ()):
            return super().find_class(module, name)
        if module.startswith(_OWN_MODULES) and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and found.__module__ == module:
                return found
        raise pickle.UnpicklingError(f"{module}.{name} does not belong in a checkpoint")
