"""Brings a store of any earlier schema up to date.

To change the schema, append a migration. An earlier one is never edited, since a store that has had it would not get
the change. `tests/store/test_migrations.py` opens, backs up and salvages a store of the first release.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass
from sqlite3 import Connection

from slurrywatch.model.messages import Message, verbatim
from slurrywatch.store.schema import SCHEMA_1

_KEEPS_RETURNING = " It is normal now, but stays open for a while because it keeps returning."  # As schema 1 had it.


@dataclass(frozen=True)
class Migration:
    """The step from one schema to the next.

    `statements` make tables and columns, and run once. `conversions` then rewrite rows. They must leave a converted
    row as it is, because a salvage runs them again on rows from a file whose version may be unreadable.
    """

    statements: tuple[str, ...] = ()
    conversions: tuple[Callable[[Connection], None], ...] = ()


def _wrap_sentences(db: Connection) -> None:
    """Turns the English sentences that schema 1 stored into messages."""
    for table, key in (("events", "rowid"), ("alarms", "id"), ("incidents", "key")):
        # As bytes, so that one garbled letter cannot keep the store from opening.
        for row, stored in db.execute(f"SELECT {key}, CAST(message AS BLOB) FROM {table}").fetchall():
            text = stored.decode(errors="replace")
            if not _is_message(text):
                db.execute(f"UPDATE {table} SET message = ? WHERE {key} = ?", (_as_message(text).encode(), row))


def _as_message(text: str) -> Message:
    """Wraps a sentence. An alarm's remark that it keeps returning stays apart, as the agent must take it off again."""
    if text.endswith(_KEEPS_RETURNING):
        return Message("alarm_keeps_returning", message=verbatim(text.removesuffix(_KEEPS_RETURNING)))
    return verbatim(text)


def _is_message(text: str) -> bool:
    try:
        Message.decode(text)
    except (ValueError, KeyError, TypeError, AttributeError):
        return False
    return True


def _wrap_evidence_notes(db: Connection) -> None:
    """Turns the sentences among each pump's evidence into messages."""
    query = "SELECT pump, CAST(json AS BLOB) FROM evidence WHERE json_valid(json)"
    for pump, stored in db.execute(query).fetchall():
        evidence = json.loads(stored.decode(errors="replace"))
        if notes := evidence.get("notes"):
            evidence["notes"] = [verbatim(note).to_json() if isinstance(note, str) else note for note in notes]
            db.execute("UPDATE evidence SET json = ? WHERE pump = ?", (json.dumps(evidence), pump))


MIGRATIONS = (
    Migration(statements=SCHEMA_1),
    # Schema 2: a `message` column holds `Message.encode()`, and the evidence's `notes` hold `Message.to_json()`.
    # A frame with empty `qualities` has both arrays in `readings`, as `readings/packing.py` writes them.
    Migration(
        statements=(
            "ALTER TABLE work ADD COLUMN impeller_diameter REAL",  # In m; NULL if the entry gives none.
            "ALTER TABLE work ADD COLUMN parts TEXT NOT NULL DEFAULT ''",  # Their names, with spaces between.
            "ALTER TABLE work ADD COLUMN material TEXT NOT NULL DEFAULT ''",
            "ALTER TABLE work ADD COLUMN supplier TEXT NOT NULL DEFAULT ''",
            "ALTER TABLE work ADD COLUMN cost REAL",
            "ALTER TABLE work ADD COLUMN work_order TEXT NOT NULL DEFAULT ''",
            "ALTER TABLE work ADD COLUMN reason TEXT NOT NULL DEFAULT ''",
            # Each edit or removal of an entry. `json` is its row as it was before.
            """CREATE TABLE work_changes (
                id INTEGER PRIMARY KEY, time INTEGER NOT NULL, action TEXT NOT NULL, by TEXT NOT NULL,
                entry INTEGER NOT NULL, pump TEXT NOT NULL, json TEXT NOT NULL)""",
            "ALTER TABLE alarms ADD COLUMN comment TEXT NOT NULL DEFAULT ''",
            # `date` is ISO, and `pumps` are ids with spaces between. A `removed` row hides a shutdown of the config.
            "CREATE TABLE shutdowns (date TEXT NOT NULL, pumps TEXT NOT NULL, name TEXT NOT NULL,"
            " removed INTEGER NOT NULL, PRIMARY KEY (date, pumps))",
        ),
        conversions=(_wrap_sentences, _wrap_evidence_notes),
    ),
)
SCHEMA_VERSION = len(MIGRATIONS)  # A store keeps its own in SQLite's `user_version`.


def migrate(db: Connection, from_version: int) -> None:
    """Applies every later migration. Call it inside a transaction, so that an interrupted one changes nothing."""
    for version, migration in enumerate(MIGRATIONS[from_version:], start=from_version + 1):
        for statement in migration.statements:
            db.execute(statement)
        for convert in migration.conversions:
            convert(db)
        db.execute(f"PRAGMA user_version = {version}")


def convert_copied_rows(db: Connection) -> None:
    """Brings rows up to date that were copied into a current store from one of any version."""
    for migration in MIGRATIONS:
        for convert in migration.conversions:
            convert(db)
