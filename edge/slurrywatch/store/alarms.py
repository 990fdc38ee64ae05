"""Stores the alarms. The agent raises and clears; people acknowledge and shelve, from any process.

The two write different columns, so neither can undo the other. A running agent sees a change within seconds.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any, NamedTuple

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.store.database import Database, transaction
from slurrywatch.store.entry_checks import one_line

LONGEST_SHELF_MS = 90 * DAY_MS
_LONGEST_NAME = 100  # Characters.
_LONGEST_COMMENT = 500
_COLUMNS = [field.name for field in fields(Alarm)]
_WRITTEN = [name for name in _COLUMNS if name not in ("id", "revision")]
_CHANGED_BY_AGENT = ("message", "cleared", "told", "last_notice", "reminders")
_NEXT_REVISION = "(SELECT coalesce(max(revision), 0) + 1 FROM alarms)"


class Action(NamedTuple):
    """Something that a person did to an alarm."""

    time: TimeMs
    action: str  # acknowledged, shelved or unshelved
    by: str
    until: TimeMs | None


def open_alarms(db: Database, pump: str | None = None) -> list[Alarm]:
    """Lists the open alarms of a pump, or of the whole site: worst first, then newest first. Shelved ones count."""
    found = _select(db, "cleared IS NULL AND pump = coalesce(?, pump) ORDER BY id DESC", pump)
    return sorted(found, key=lambda alarm: -alarm.severity.rank)


def recent(db: Database, pump: str | None = None, since: TimeMs = 0, limit: int = 100) -> list[Alarm]:
    """Lists the alarms that cleared at or after `since`, latest first. A limit of -1 gives all."""
    return _select(db, "cleared >= ? AND pump = coalesce(?, pump) ORDER BY cleared DESC LIMIT ?", since, pump, limit)


def get(db: Database, alarm_id: int) -> Alarm:
    """Gives the alarm with that number, or raises UserError."""
    found = _select(db, "id = ?", alarm_id) if 0 < alarm_id < 2**63 else []
    if not found:
        raise UserError(f"There is no alert number {alarm_id}.")
    return found[0]


def revision(db: Database) -> int:
    """Gives a number that rises whenever any alarm changes."""
    return int(db.execute("SELECT coalesce(max(revision), 0) FROM alarms").fetchone()[0])


def changed_since(db: Database, after: int) -> list[Alarm]:
    """Lists the alarms that changed after that revision, as they are now, in the order of their revisions."""
    return _select(db, "revision > ? ORDER BY revision", after)


def actions(db: Database, alarm_id: int) -> list[Action]:
    """Lists what people did to an alarm, oldest first."""
    query = "SELECT time, action, by, until FROM alarm_actions WHERE alarm = ? ORDER BY id"
    return [Action(*row) for row in db.execute(query, (alarm_id,))]


def acknowledge(db: Database, alarm_id: int, by: str, now: TimeMs, comment: str = "") -> Alarm:
    """Records that someone knows of an alarm, unless someone already does. Bad input raises UserError."""
    action = Action(now, "acknowledged", _person(by), None)
    comment = one_line("comment", comment, _LONGEST_COMMENT)
    alarm = get(db, alarm_id)
    if alarm.acknowledged is None:
        change = "acknowledged = :time, acknowledged_by = :by, comment = :comment"
        _act(db, alarm_id, action, change, "id = :id AND acknowledged IS NULL", comment)
    elif comment not in ("", alarm.comment):
        raise UserError(f"{alarm.acknowledged_by} has acknowledged alert {alarm_id} already, so it takes no comment.")
    return get(db, alarm_id)


def shelve(db: Database, alarm_id: int, by: str, now: TimeMs, until: TimeMs) -> Alarm:
    """Silences an alarm, and any return of its condition, until then. Bad input raises UserError."""
    action = Action(now, "shelved", _person(by), until)
    if not now < until <= now + LONGEST_SHELF_MS:
        raise UserError(f"A shelf must end in the future, and within {LONGEST_SHELF_MS // DAY_MS} days.")
    return _set_shelf(db, alarm_id, action, "shelved = :time, shelved_by = :by, shelved_until = :until")


def unshelve(db: Database, alarm_id: int, by: str, now: TimeMs) -> Alarm:
    """Ends an alarm's shelf now. Bad input raises UserError."""
    action = Action(now, "unshelved", _person(by), None)
    if not get(db, alarm_id).is_shelved(now):
        raise UserError(f"Alert {alarm_id} is not shelved.")
    return _set_shelf(db, alarm_id, action, "shelved_until = :time")


def save(db: Database, alarms: Iterable[Alarm]) -> None:
    """Adds or updates the agent's alarms, inside a transaction. What people did to a stored alarm stays."""
    db.executemany(
        f"""INSERT INTO alarms ({", ".join(_WRITTEN)}, revision)
            VALUES ({", ".join(f":{name}" for name in _WRITTEN)}, {_NEXT_REVISION})
            ON CONFLICT (event_id) DO UPDATE
            SET {", ".join(f"{name} = excluded.{name}" for name in (*_CHANGED_BY_AGENT, "revision"))}""",
        [vars(alarm) | {"message": alarm.message.encode(), "told": json.dumps(alarm.told)} for alarm in alarms],
    )


def saved_times(db: Database) -> dict[str, TimeMs]:
    """Gives the times that alerting remembers by name, such as that of each channel's last weekly summary."""
    return dict(db.execute("SELECT name, time FROM alert_marks"))


def save_times(db: Database, times: Mapping[str, TimeMs]) -> None:
    """Adds or replaces such times."""
    db.executemany("INSERT OR REPLACE INTO alert_marks VALUES (?, ?)", times.items())


def _person(name: str) -> str:
    name = " ".join(name.split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise UserError(f"Give your name, in up to {_LONGEST_NAME} ordinary characters.")
    return name


def _set_shelf(db: Database, alarm_id: int, action: Action, change: str) -> Alarm:
    """Changes the shelf of every occurrence that is open or still on it, since a shelf belongs to the condition."""
    get(db, alarm_id)  # Refuses an unknown number.
    same = "(kind, pump, subject) = (SELECT kind, pump, subject FROM alarms WHERE id = :id)"
    _act(db, alarm_id, action, change, f"id = :id OR ({same} AND (cleared IS NULL OR shelved_until > :time))")
    return get(db, alarm_id)


def _act(db: Database, alarm_id: int, action: Action, change: str, which: str, comment: str = "") -> None:
    """Applies the SQL assignments `change` to each alarm that matches `which`, and records the action."""
    values = action._asdict() | {"id": alarm_id, "comment": comment}
    with transaction(db):
        for (row,) in db.execute(f"SELECT id FROM alarms WHERE {which}", values).fetchall():
            db.execute(f"UPDATE alarms SET {change}, revision = {_NEXT_REVISION} WHERE id = :id", values | {"id": row})
            db.execute("INSERT INTO alarm_actions VALUES (NULL, ?, ?, ?, ?, ?)", (row, *action))


def _select(db: Database, where: str, *values: object) -> list[Alarm]:
    return [_alarm(row) for row in db.execute(f"SELECT {', '.join(_COLUMNS)} FROM alarms WHERE {where}", values)]


def _alarm(row: Sequence[Any]) -> Alarm:
    values = dict(zip(_COLUMNS, row, strict=True))
    values["message"] = Message.decode(values["message"])
    values["kind"] = Kind(values["kind"])
    values["told"] = tuple(json.loads(values["told"]))
    return Alarm(**values)
