import errno
import random
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.aggregation import aggregate
from slurrywatch.agent.salvaging import salvage_store
from slurrywatch.errors import RunError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.services.refresh import refresh
from slurrywatch.store import incidents, maintenance_entries, outbox, results
from slurrywatch.store.database import FILE_NAME, SALVAGE_FOLDER, DamagedStoreError, half_salvaged, open_store
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import salvage, space
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from, slurrywatch
from tests.stores import layout_of, polls, rows

TABLES = ("work", "days", "events", "minutes", "frames", "outbox")
PAGE = 4096


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder, plant = tmp_path_factory.mktemp("sound"), Plant([PumpSpec(), PumpSpec(id="P-102")], START)
    config = config_from(folder, config_text(plant))
    with closing(open_store(config.site.state_dir)) as db:
        maintenance_entries.add(db, "P-101", MaintenanceEntry(5, MaintenanceKind.OVERHAUL, note="new liners"))
        frames.append(db, polls(plant, layout_of(config), 1500, 300))
        aggregate(db, config, 300_000)
        outbox.put(db, "mail", [f"notice {number}" for number in range(500)], 0)
        for pump in config.monitored.values():
            refresh(db, config, pump, frames.newest_time(db))
        return folder, config_text(plant), contents(db)


@pytest.fixture
def copy(sound, tmp_path):
    shutil.copytree(sound[0] / "state", tmp_path / "state")
    return config_from(tmp_path, sound[1]), tmp_path / "state" / FILE_NAME, sound[2]


def contents(db):
    return {table: {*rows(db, table)} for table in TABLES}


def overwrite(path, page, seed=0):
    with path.open("r+b") as file:
        file.seek(page * PAGE)
        file.write(random.Random(seed).randbytes(PAGE))


def salvaged(config):
    salvage.salvage(config.site.state_dir, config.site.zone, 0)
    with closing(open_store(config.site.state_dir)) as db:
        salvage.require_sound(db)
        assert outbox.backlog(db, "mail").items == len(rows(db, "outbox"))
        return contents(db), for_log(incidents.recent(db, 0)[salvage.INCIDENT])


def test_a_ruined_header_loses_nothing(copy):
    config, path, before = copy
    overwrite(path, 0)
    ruined = path.read_bytes()
    assert "salvages" in slurrywatch("backup", path.parents[1] / "plant.toml", path.parents[1], status=1).stderr
    salvage_store(config)
    with closing(open_store(path.parent)) as db:
        assert contents(db) == before
    assert [aside.read_bytes() for aside in path.parent.glob(f"damaged-*/{FILE_NAME}")] == [ruined]


def test_a_ruined_header_loses_nothing_that_was_still_in_the_log(copy, tmp_path):
    config, path, _ = copy
    with closing(open_store(path.parent)) as db:
        maintenance_entries.add(db, "P-101", MaintenanceEntry(6, MaintenanceKind.CLEARANCE))
        before = contents(db)
        shutil.copytree(path.parent, tmp_path / "killed")
    shutil.rmtree(path.parent)
    (tmp_path / "killed").rename(path.parent)
    overwrite(path, 0)
    after, message = salvaged(config)
    assert (len(after["work"]), after == before, "No record was lost" in message) == (2, True, True)


def test_an_unreadable_log_costs_only_what_it_held(copy, monkeypatch):
    def copyfile(source, target, real=shutil.copyfile):
        if str(source).endswith("-wal"):
            raise OSError(errno.EIO, "Input/output error")
        return real(source, target)

    config, path, before = copy
    overwrite(path, 0)
    monkeypatch.setattr(shutil, "copyfile", copyfile)
    after, message = salvaged(config)
    assert after == before
    assert "Not all was readable in: the newest changes." in message


@pytest.mark.parametrize("seed", range(4))
def test_bad_leaf_pages_cost_only_their_own_rows(copy, seed):
    config, path, before = copy
    # The first byte marks a leaf. An inner page costs the rows below it too, as in the next test.
    leaves = [page for page, kind in enumerate(path.read_bytes()[::PAGE]) if page > 50 and kind in (10, 13)]
    for page in random.Random(seed).sample(leaves, 4):
        overwrite(path, page, seed)
    with closing(open_store(path.parent)) as db, pytest.raises((DamagedStoreError, sqlite3.DatabaseError)):
        salvage.require_sound(db)
    after, message = salvaged(config)
    lost = {table: len(before[table] - after[table]) for table in TABLES}
    assert all(after[table] <= before[table] for table in TABLES)
    assert 0 < sum(lost.values()) <= 4 * 130
    assert all(table in message for table in TABLES if lost[table])


def test_days_outlive_their_lost_minutes(copy):
    config, path, before = copy
    with closing(open_store(path.parent)) as db:
        root = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'minutes'").fetchone()[0]
    overwrite(path, root - 1)
    assert not salvaged(config)[0]["minutes"]
    with closing(open_store(path.parent)) as db:
        refresh(db, config, config.monitored["P-101"], frames.newest_time(db))
        assert len(results.days(db, "P-101")) == 6
        assert contents(db)["days"] == before["days"]
        aggregate(db, config, 300_000)
        assert contents(db)["minutes"] == before["minutes"]


@pytest.mark.parametrize(("pages", "log_survives"), [(100, True), (0.3, False)])
def test_a_file_cut_short_still_starts(copy, pages, log_survives):
    config, path, before = copy
    path.write_bytes(path.read_bytes()[: int(pages * PAGE)])
    after, message = salvaged(config)
    assert after["work"] == (before["work"] if log_survives else set())
    assert "Not all was readable" in message
    assert all(table in message for table in TABLES if after[table] != before[table])


def test_an_interrupted_salvage_is_finished_at_the_next_start(copy, monkeypatch):
    config, path, before = copy
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(space, "require_room", lambda db: 1 / 0)
        salvage.salvage(path.parent, config.site.zone, 0)
    toml = path.parents[1] / "plant.toml"
    for command in (
        ("backup", toml, toml.parent),
        ("maintenance", "log", toml, "--pump", "P-101", "--kind", "impeller"),
    ):
        assert "yet to finish salvaging" in slurrywatch(*command, status=1).stderr
    salvage_store(config)
    with closing(open_store(path.parent)) as db:
        assert (contents(db), half_salvaged(path.parent)) == (before, False)


def test_a_salvage_whose_new_file_is_damaged_too_begins_again(copy, monkeypatch):
    config, path, before = copy
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(space, "require_room", lambda db: 1 / 0)
        salvage_store(config)
    overwrite(path, 0)
    with pytest.raises(RunError, match="damaged too"):
        salvage_store(config)
    assert salvaged(config)[0] == before


@pytest.mark.parametrize("ruined_header", [False, True])
def test_a_salvage_waits_for_room_rather_than_leave_records_behind(copy, monkeypatch, ruined_header):
    config, path, before = copy
    disk = SimpleNamespace(total=10**10, free=100_000)
    if ruined_header:
        overwrite(path, 0)
        disk = SimpleNamespace(total=2 * path.stat().st_size, free=path.stat().st_size)  # Far from full.
    else:
        (path.parent / SALVAGE_FOLDER).mkdir()
    with monkeypatch.context() as patch, pytest.raises(RunError, match=r"Cannot salvage .*: the disk (is full|needs)"):
        patch.setattr(shutil, "disk_usage", lambda _: disk)
        salvage_store(config)
    assert salvaged(config)[0] == before


@pytest.mark.parametrize("code", [errno.EDQUOT, errno.EFBIG])
def test_a_quota_or_a_size_limit_puts_a_salvage_off(copy, monkeypatch, code):
    config, path, before = copy
    overwrite(path, 0)
    with monkeypatch.context() as patch, pytest.raises(RunError, match="no room"):
        patch.setattr(shutil, "copyfile", Mock(side_effect=OSError(code, "no room")))
        salvage_store(config)
    assert half_salvaged(path.parent)
    (path.parent / SALVAGE_FOLDER / "scratch").mkdir()
    (path.parent / SALVAGE_FOLDER / "scratch" / FILE_NAME).write_bytes(b"left by a kill")
    assert salvaged(config)[0] == before
    assert not list(path.parent.glob("*/scratch"))


def test_a_backup_restores_and_overwrites_nothing(copy, tmp_path):
    _, path, before = copy
    config, target = tmp_path / "plant.toml", tmp_path / "restored" / FILE_NAME
    assert "No such file" in slurrywatch("backup", config, target, status=2).stderr
    target.parent.mkdir()
    slurrywatch("backup", config, target)
    assert list(target.parent.iterdir()) == [target]
    assert "exists already" in slurrywatch("backup", config, path, status=2).stderr
    with closing(open_store(target.parent)) as db:
        assert contents(db) == before
