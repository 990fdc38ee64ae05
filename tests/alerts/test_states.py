"""Alarms across shelves, restarts and a store that is away or emptied."""

import pytest

from slurrywatch.model.time import DAY_MS
from slurrywatch.store import alarms
from tests.alerts.rig import DAY_S, HOUR_S, wear


def test_an_emptied_store_clears_nothing(rig):
    rig.store([wear(rig)])
    rig.run(60)
    for table in ("alarms", "events", "days"):
        rig.db.execute(f"DELETE FROM {table}")
    assert rig.heard(60) == []
    assert [alarm.kind for alarm in rig.open()] == ["wear_warning"]


def test_a_shelf_silences_returns_until_it_ends(rig):
    rig.offline = {"field"}
    rig.run(60)
    alarms.shelve(rig.db, rig.open()[0].id, "Ana", rig.now, rig.now + 3 * DAY_MS)
    assert rig.heard(2 * DAY_S, step=6 * HOUR_S) == []
    rig.offline = set()
    assert rig.heard(60) == [("cleared", "source_offline")]
    rig.restart()
    rig.offline = {"field"}
    assert rig.heard(18 * HOUR_S, step=6 * HOUR_S) == []
    assert rig.open()[0].shelved_by == "Ana"
    assert rig.heard(12 * HOUR_S, step=6 * HOUR_S) == [("raised", "source_offline")]


@pytest.mark.parametrize("saved_first", [False, True])
def test_a_shelf_and_an_acknowledgement_outlast_a_start_without_the_store(rig, monkeypatch, saved_first):
    rig.offline = {"field"}
    rig.run(60)
    alarms.shelve(rig.db, rig.open()[0].id, "Ana", rig.now, rig.now + 3 * DAY_MS)
    alarms.acknowledge(rig.db, rig.open()[0].id, "Bo", rig.now)
    rig.restart()
    with monkeypatch.context() as patch:
        for step in ("read", "save"):
            patch.setattr(rig.alerter, step, lambda *_: None)
        assert rig.heard(60) == [("raised", "source_offline")]
    if saved_first:
        rig.alerter.save(rig.db, [])
    assert rig.heard(2 * DAY_S, step=6 * HOUR_S) == []
    assert [(alarm.shelved_by, alarm.acknowledged_by) for alarm in rig.open()] == [("Ana", "Bo")]
