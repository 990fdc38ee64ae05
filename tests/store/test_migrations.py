"""A store that the first release wrote opens whole, however it is reached. See `schema_1/README.md`."""

import json
import lzma
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from slurrywatch.agent.faults import for_log
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.time import day_start
from slurrywatch.services.open_store import using_store
from slurrywatch.services.refresh import refresh
from slurrywatch.store import alarms, incidents, outbox, results
from slurrywatch.store.database import FILE_NAME, SALVAGE_FOLDER, open_store, stored_version
from slurrywatch.store.lock import sole_agent
from slurrywatch.store.migrations import SCHEMA_VERSION
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import salvage
from tests.plants import slurrywatch

FIXTURE = Path(__file__).with_name("schema_1")
PUMP = "P-101"
NOT_SALVAGED = ("checkpoints", "progress", "incidents")  # A salvage asks for a replay, and adds its own incident.


@pytest.fixture
def config(tmp_path):
    config = load_config(Path(shutil.copy(FIXTURE / "plant.toml", tmp_path)))
    config.site.state_dir.mkdir()
    (config.site.state_dir / FILE_NAME).write_bytes(lzma.decompress((FIXTURE / f"{FILE_NAME}.xz").read_bytes()))
    return config


@pytest.fixture
def folder(config):
    return config.site.state_dir


@pytest.fixture
def written(folder):
    """Every row, as the release wrote it."""
    tables = contents(folder)
    assert (stored_version(folder), all(tables.values())) == (1, True)
    return tables


def contents(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as db:
        db.row_factory = lambda cursor, row: dict(zip((name for name, *_ in cursor.description), row, strict=True))
        tables = [row["name"] for row in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {table: db.execute(f"SELECT * FROM {table} ORDER BY 1, 2").fetchall() for table in tables}


def assert_whole(folder, written, leave_out=()):
    """Each of the release's columns is as it was, except that each sentence is now a message of the same text."""
    assert stored_version(folder) == SCHEMA_VERSION
    found = contents(folder)
    for table in written.keys() - leave_out:
        for old, new in zip(written[table], found[table], strict=True):
            expected = dict(old)
            if "message" in old:
                expected["message"] = verbatim(old["message"]).encode()
            if table == "evidence":
                evidence = json.loads(old["json"])
                assert evidence["notes"]
                expected["json"] = json.dumps(evidence | {"notes": [verbatim(n).to_json() for n in evidence["notes"]]})
            assert {column: new[column] for column in old} == expected, table


def ruin_header(folder):
    with (folder / FILE_NAME).open("r+b") as file:
        file.write(bytes(range(256)) * 16)


def test_opening_keeps_every_row_and_wraps_each_sentence_once(folder, written):
    for _ in range(2):
        open_store(folder).close()
        assert_whole(folder, written)


def test_a_migrated_store_has_the_tables_of_a_new_one(folder, tmp_path):
    with closing(open_store(folder)) as migrated, closing(open_store(tmp_path / "new")) as new:
        query = "SELECT name, sql FROM sqlite_master ORDER BY name"
        assert migrated.execute(query).fetchall() == new.execute(query).fetchall()


def test_what_was_stored_reads_as_it_did(folder, written):
    with closing(open_store(folder)) as db:
        now = frames.newest_time(db)
        assert [for_log(event.message) for event in results.events(db, PUMP)] == [
            event["message"] for event in written["events"]
        ]
        assert [day.row for day in results.days(db, PUMP)] == [json.loads(day["json"]) for day in written["days"]]
        assert [(alarm.state(now), for_log(alarm.message)) for alarm in alarms.open_alarms(db)] == [
            ("acknowledged", "P-101 has lost 10 % of its head."),
            ("shelved", 'The sump is at 5 % {low}, "3 m³".'),
        ]
        assert for_log(incidents.recent(db, now)["clock_stepped"]) == "The clock was set forward by 1:00:00."
        assert for_log(Message.from_json(results.evidence(db, PUMP)["notes"][0])).startswith("The deposition velocity")
        assert outbox.peek(db, "notify:json", 10).items == ['{"notice_id": "2"}']


def test_final_days_and_events_outlast_the_replay_after_an_upgrade(config, written, caplog):
    final_until = written["seals"][0]["until"]

    def final(db):
        days = [day for day in results.days(db, PUMP) if day_start(day.date, config.site.zone) < final_until]
        return days, [event for event in results.events(db, PUMP) if event.start < final_until]

    with using_store(config) as db:
        days, events = final(db)
        refresh(db, config, config.monitored[PUMP], frames.newest_time(db))
        assert (len(days), len(events), final(db)) == (11, 2, (days, events))
        assert len(results.days(db, PUMP)) == len(written["days"])
    assert "checkpoint" not in caplog.text


KILLED_HALF_WAY = """
import os, pathlib, sqlite3, sys
from slurrywatch.store.database import open_store

def connect(*arguments, real=sqlite3.connect, **options):
    db = real(*arguments, **options)
    db.set_trace_callback(lambda statement: statement.startswith(sys.argv[2]) and os._exit(9))
    return db

sqlite3.connect = connect
open_store(pathlib.Path(sys.argv[1]))
"""


@pytest.mark.parametrize("statement", ["UPDATE alarms", "COMMIT"])
def test_a_migration_that_is_killed_changes_nothing_and_is_done_at_the_next_start(folder, written, statement):
    assert subprocess.run([sys.executable, "-c", KILLED_HALF_WAY, folder, statement], timeout=60).returncode == 9
    assert (stored_version(folder), contents(folder)) == (1, written)
    open_store(folder).close()
    assert_whole(folder, written)


def test_a_garbled_sentence_does_not_keep_the_store_from_opening(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as db, db:
        db.execute("UPDATE alarms SET message = CAST(x'4c6fff' AS TEXT) WHERE id = 1")
    with closing(open_store(folder)) as db:
        assert for_log(alarms.get(db, 1).message) == "Lo\ufffd"


def test_an_alarm_that_kept_returning_loses_that_remark_when_it_clears(folder):
    stored = "It is low. It is normal now, but stays open for a while because it keeps returning."
    with closing(sqlite3.connect(folder / FILE_NAME)) as db, db:
        db.execute("UPDATE alarms SET message = ?, cleared = NULL WHERE id = 1", (stored,))
    with closing(open_store(folder)) as db:
        alarm = alarms.get(db, 1)
    states = AlarmStates("Plant")
    states.merge([alarm])
    states.clear(alarm.key)
    assert [for_log(one.message) for one in (alarm, *states.just_cleared)] == [stored, "It is low."]


def test_a_backup_leaves_the_schema_as_it_is_and_opens_whole(folder, written, tmp_path):
    (restored := tmp_path / "restored").mkdir()
    slurrywatch("backup", tmp_path / "plant.toml", restored / FILE_NAME)
    assert (stored_version(folder), stored_version(restored)) == (1, 1)
    open_store(restored).close()
    assert_whole(restored, written)


@pytest.mark.parametrize("migrated_first", [False, True])
@pytest.mark.parametrize("header_ruined", [False, True])
def test_a_salvage_keeps_it_whole(config, folder, written, header_ruined, migrated_first):
    if migrated_first:
        open_store(folder).close()
    if header_ruined:
        ruin_header(folder)
    assert salvage.salvage(folder, config.site.zone, 0).code == "store_salvaged"
    assert_whole(folder, written, NOT_SALVAGED)
    with closing(open_store(folder)) as db:
        assert "set forward" in for_log(incidents.recent(db, frames.newest_time(db))["clock_stepped"])


def test_a_salvage_that_the_release_left_unfinished_is_finished(config, folder, written):
    (folder / SALVAGE_FOLDER).mkdir()
    shutil.copy(folder / FILE_NAME, folder / SALVAGE_FOLDER)
    with closing(sqlite3.connect(folder / FILE_NAME)) as half_filled, half_filled:
        half_filled.execute("DELETE FROM alarms WHERE id > 1")
        half_filled.execute("DELETE FROM minutes")
    salvage.salvage(folder, config.site.zone, 0)
    assert_whole(folder, written, NOT_SALVAGED)


def test_a_command_migrates_the_store_that_it_opens(folder, written, tmp_path):
    assert "P-101 has lost 10 % of its head." in slurrywatch("alerts", "list", tmp_path / "plant.toml").stdout
    assert_whole(folder, written)


def test_a_command_does_not_migrate_the_store_under_an_older_agent(config, folder, written):
    with sole_agent(folder), pytest.raises(UserError, match="Restart it"), using_store(config):
        pass
    assert (stored_version(folder), contents(folder)) == (1, written)


def test_the_very_next_schema_is_refused_and_left_as_it_is(folder, tmp_path):
    with closing(sqlite3.connect(folder / FILE_NAME)) as newer:
        newer.execute(f"PRAGMA user_version = {SCHEMA_VERSION + 1}")
    before = (folder / FILE_NAME).read_bytes()
    with pytest.raises(UserError, match="newer slurrywatch"):
        open_store(folder)
    assert "newer slurrywatch" in slurrywatch("backup", tmp_path / "plant.toml", tmp_path, status=2).stderr
    assert (folder / FILE_NAME).read_bytes() == before
