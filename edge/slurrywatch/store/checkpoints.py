"""Saved engine states, so that an analysis need not start from the first day. Only ever a cache."""

import io
import pickle
import zlib
from dataclasses import dataclass
from typing import Any

from slurrywatch.analysis.engine import Engine
from slurrywatch.store.database import Database, transaction

_OWN_MODULES = ("slurrywatch.analysis.", "slurrywatch.model.", "slurrywatch.physics.")
_LIBRARY_NAMES = {
    "collections": {"deque"},
    "datetime": {"date"},
    "numpy": {"dtype", "ndarray"},
    "numpy._core.multiarray": {"_reconstruct", "scalar"},
}


@dataclass(frozen=True)
class Claim:
    """One analysis of one pump. A command and the agent may both be at it, and `number` tells which began later."""

    pump: str
    number: int
    fingerprint: str
    engine: Engine | None  # None: start from the first day.
    resume: int


def claim(db: Database, pump: str, fingerprint: str) -> Claim:
    """Drops a checkpoint that other settings made, or that newly stored minutes lie behind."""
    with transaction(db):
        db.execute("INSERT OR IGNORE INTO progress (pump) VALUES (?)", (pump,))
        changed_from, number = db.execute(
            "SELECT changed_from, claim + 1 FROM progress WHERE pump = ?", (pump,)
        ).fetchone()
        db.execute("UPDATE progress SET changed_from = NULL, claim = ? WHERE pump = ?", (number, pump))
        db.execute(
            "DELETE FROM checkpoints WHERE pump = ? AND (fingerprint != ? OR resume > ?)",
            (pump, fingerprint, changed_from),
        )
        saved = db.execute("SELECT state, resume FROM checkpoints WHERE pump = ?", (pump,)).fetchone()
    engine = _thaw(saved[0]) if saved else None
    return Claim(pump, number, fingerprint, engine, saved[1] if engine else 0)


def note_stored(db: Database, held: Claim) -> bool:
    """Inside the transaction that stores the results. False if a later analysis has stored its own: keep those."""
    query = "UPDATE progress SET stored = :number WHERE pump = :pump AND stored < :number"
    return db.execute(query, {"number": held.number, "pump": held.pump}).rowcount == 1


def save(db: Database, held: Claim, resume: int, state: bytes) -> None:
    """Does nothing after a later claim, which has taken over the record of the minutes that changed."""
    query = "INSERT OR REPLACE INTO checkpoints SELECT pump, ?, ?, ? FROM progress WHERE pump = ? AND claim = ?"
    db.execute(query, (held.fingerprint, resume, state, held.pump, held.number))


def freeze(engine: Engine) -> bytes:
    return zlib.compress(pickle.dumps(engine, protocol=4), 1)


def _thaw(state: bytes) -> Engine | None:
    try:
        engine = _EngineUnpickler(io.BytesIO(zlib.decompress(state))).load()
    except (zlib.error, pickle.UnpicklingError, AttributeError, ImportError, EOFError):
        return None
    return engine if isinstance(engine, Engine) else None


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
