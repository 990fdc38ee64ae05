from contextlib import closing
from dataclasses import replace

import pytest

from slurrywatch.alerts.alarm import Alarm, Kind, State
from slurrywatch.errors import UserError
from slurrywatch.model.messages import verbatim
from slurrywatch.model.time import DAY_MS, HOUR_MS
from slurrywatch.store import alarms
from slurrywatch.store.database import open_store

SUMP = Alarm("a", Kind.LOW_SUMP, "P-1", "", verbatim("The sump is low."), start=0, raised=10, told=("notify:json",))
WORN = Alarm("b", Kind.WEAR_LIMIT, "P-2", "", verbatim("It is worn."), start=0, raised=5)


@pytest.fixture
def db(tmp_path):
    with closing(open_store(tmp_path)) as db:
        alarms.save(db, [WORN, SUMP])
        yield db


def test_lists_are_worst_first_and_by_pump(db):
    assert alarms.open_alarms(db) == [replace(WORN, id=1, revision=1), replace(SUMP, id=2, revision=2)]
    assert [alarm.id for alarm in alarms.open_alarms(db, "P-1")] == [2]
    alarms.save(db, [replace(SUMP, cleared=50)])
    assert [alarm.state(60) for alarm in alarms.recent(db)] == [State.RETURNED]
    assert alarms.open_alarms(db, "P-1") == alarms.recent(db, since=51) == []


def test_the_agent_and_a_person_do_not_undo_each_other(db, tmp_path):
    seen = alarms.revision(db)
    with closing(open_store(tmp_path)) as other:
        alarms.acknowledge(other, 1, " Ana\nSoto ", 20)
        alarms.acknowledge(other, 1, "Ben", 30)
    alarms.save(db, [replace(WORN, message=verbatim("It is more worn."))])
    (changed,) = alarms.changed_since(db, seen)
    assert (changed.message, changed.acknowledged, changed.acknowledged_by) == (
        verbatim("It is more worn."),
        20,
        "Ana Soto",
    )
    assert alarms.changed_since(db, changed.revision) == []


def test_a_shelf_ends_by_time_or_by_hand_and_covers_a_return(db):
    alarms.save(db, [replace(SUMP, cleared=20), replace(SUMP, event_id="c", raised=30)])
    alarms.shelve(db, 2, "Ana", 40, HOUR_MS)
    assert [alarms.get(db, 3).state(now) for now in (50, HOUR_MS)] == [State.SHELVED, State.UNACKNOWLEDGED]
    alarms.unshelve(db, 3, "Ben", 60)
    assert not any(alarms.get(db, number).is_shelved(61) for number in (1, 2, 3))
    assert alarms.actions(db, 3) == [(40, "shelved", "Ana", HOUR_MS), (60, "unshelved", "Ben", None)]


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda db: alarms.acknowledge(db, 10**30, "Ana", 0), "no alert number"),
        (lambda db: alarms.acknowledge(db, 1, " ", 0), "your name"),
        (lambda db: alarms.acknowledge(db, 1, "\x1b[2J", 0), "your name"),
        (lambda db: alarms.shelve(db, 1, "Ana", 0, 91 * DAY_MS), "90 days"),
        (lambda db: alarms.shelve(db, 9, "Ana", 0, DAY_MS), "no alert number 9"),
        (lambda db: alarms.unshelve(db, 1, "Ana", 0), "not shelved"),
    ],
)
def test_mistakes_change_nothing(db, act, words):
    with pytest.raises(UserError, match=words):
        act(db)
    assert alarms.revision(db) == 2
