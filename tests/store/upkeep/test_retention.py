import shutil
from types import SimpleNamespace

import pytest

from slurrywatch.agent.faults import for_log
from slurrywatch.agent.recording.aggregation import aggregate, readers
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.time import DAY_MS
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import refresh
from slurrywatch.store import incidents, maintenance_entries, outbox, results
from slurrywatch.store.counters import read_counters
from slurrywatch.store.database import pragma
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import finalised, retention, space
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.plants import START, config_from, simulate
from tests.stores import INFLUX, capped, layout_of, polls, rows


def trim(db, config, cap=None):
    if cap is not None:
        config = capped(config, cap)
    return retention.trim(db, config, 1000, readers(config))


def polled(tmp_path, db, seconds, extra=""):
    plant = Plant([PumpSpec()], START)
    config = config_from(tmp_path, config_text(plant) + INFLUX + extra)
    for _ in range(seconds // 600):
        frames.append(db, polls(plant, layout_of(config), 600, 1))
        aggregate(db, config, 1000)
    return plant, config


def test_raw_polls_expire_but_only_once_they_are_aggregated(tmp_path, db):
    plant, config = polled(tmp_path, db, 1200, '[storage]\nraw_retention = "5 min"\n')
    frames.append(db, polls(plant, layout_of(config), 600, 1))
    trim(db, config)
    assert frames.count(db) == 600
    aggregate(db, config, 1000)
    trim(db, config)
    assert (frames.count(db), len(rows(db, "minutes"))) == (300, 30)


def test_the_cap_takes_raw_polls_then_waiting_samples_and_nothing_else(tmp_path, db):
    _, config = polled(tmp_path, db, 36_000)
    refresh(db, config, config.monitored["P-101"], frames.newest_time(db))
    maintenance_entries.add(db, "P-101", MaintenanceEntry(5, MaintenanceKind.OVERHAUL))
    outbox.put(db, "mail", ["a notice"], 0)
    kept = [rows(db, table) for table in ("days", "work", "minutes")]
    ordered = db.execute("SELECT * FROM outbox WHERE NOT samples").fetchall()
    assert trim(db, config, space.used_bytes(db) - 1e6) == retention.Trimmed()
    assert 1 < frames.count(db) < 36_000
    samples = 3600 + 97 + 1  # Live points, a drawing of the curves, and the pump's status.
    assert trim(db, config, 0) == retention.Trimmed(dropped_samples=samples, over_cap=True)
    assert (frames.count(db), read_counters(db, 0).channel("influxdb").dropped) == (1, samples)
    assert ([rows(db, table) for table in ("days", "work", "minutes")], rows(db, "outbox")) == (kept, ordered)


def test_the_file_shrinks_after_a_lowered_cap(tmp_path, db):
    _, config = polled(tmp_path, db, 600)
    db.execute("INSERT INTO outbox VALUES (NULL, 'influxdb', 1, 0, 1, zeroblob(30000000))")
    trim(db, config, 1e6)
    assert pragma(db, "page_count") * pragma(db, "page_size") < 5e6


def test_a_disk_that_others_fill_costs_raw_polls_only(tmp_path, db, monkeypatch):
    _, config = polled(tmp_path, db, 6000)
    kept = rows(db, "minutes"), rows(db, "outbox")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**10, free=0))
    trim(db, config)
    assert (frames.count(db), (rows(db, "minutes"), rows(db, "outbox"))) == (1, kept)
    with pytest.raises(space.NoRoomError):
        space.require_room(db, reserves=1)


def expired_pump(tmp_path, db, logged):
    spec = PumpSpec(wear_rate=0.0005, repairs=(Repair(40.3, "overhaul"),) if logged else ())
    plant, _, readings = simulate(spec, 170, step=900)
    config, now = config_from(tmp_path, config_text(plant)), int(readings.time[-1]) + DAY_MS
    store_history(db, config.monitored[spec.id], [readings])
    if logged:
        maintenance_entries.add(
            db, spec.id, MaintenanceEntry(round(START * 1000 + 40.5 * DAY_MS), MaintenanceKind.OVERHAUL)
        )
    refresh(db, config, config.monitored[spec.id], now)
    before = results.days(db, spec.id), results.events(db, spec.id)
    trim(db, config, 0)
    return config, now, before


def replay_all(db, config, now):
    db.execute("DELETE FROM checkpoints")
    refresh(db, config, config.monitored["P-101"], now)


@pytest.mark.slow
@pytest.mark.parametrize("logged", [False, True])
def test_expired_minutes_change_neither_the_past_nor_the_baseline(tmp_path, db, logged):
    config, now, (days, events) = expired_pump(tmp_path, db, logged)
    left = {(time - round(START * 1000)) // DAY_MS for (time,) in db.execute("SELECT time FROM minutes")}
    around_the_overhaul = range(33, 62) if logged else ()
    assert left == {*range(21), *around_the_overhaul, *range(110, 170)}
    replay_all(db, config, now)
    after, final_until = results.days(db, "P-101"), finalised.until(db, "P-101")
    assert (after[:110], len(after)) == (days[:110], len(days))
    assert {event for event in events if event.end and event.end < final_until} <= {*results.events(db, "P-101")}
    assert days[-1].wear.head_loss_pct.value > 4
    assert after[-1].wear.head_loss_pct.value == pytest.approx(days[-1].wear.head_loss_pct.value, abs=0.5)
    assert incidents.recent(db, now) == {}


@pytest.mark.slow
def test_a_baseline_that_moves_all_the_same_is_reported(tmp_path, db):
    config, now, _ = expired_pump(tmp_path, db, logged=False)
    db.execute("DELETE FROM minutes WHERE time < ?", (finalised.until(db, "P-101"),))
    replay_all(db, config, now)
    assert "baseline has moved" in for_log(incidents.recent(db, now)["baseline:P-101"])
