"""However samples reach the store, the results are those of one clean replay."""

from contextlib import closing

import pytest

from slurrywatch.agent.analysis import refresh
from slurrywatch.agent.importing import store_history
from slurrywatch.condition.samples import DAY
from slurrywatch.store import checkpoints, results
from slurrywatch.store.database import open_store
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import Fault, PumpSpec
from tests.plants import config_from, replay, simulate

SPEC = PumpSpec(wear_rate=0.008, faults=(Fault("density", 3.8, 4.2, kind="missing"),))


@pytest.fixture
def plant(tmp_path):
    simulated, _, readings = simulate(SPEC, 20, step=600)
    with closing(open_store(tmp_path)) as db:
        yield db, config_text(simulated), readings


def assert_same_as_replay(db, config, readings):
    pump = config.monitored[SPEC.id]
    refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY)
    clean = replay(pump, readings)
    assert clean.events
    assert (results.days(db, pump.id), results.events(db, pump.id)) == (clean.days, clean.events)


def test_analysing_bit_by_bit_from_checkpoints(tmp_path, plant):
    db, text, readings = plant
    config = config_from(tmp_path, text)
    pump = config.monitored[SPEC.id]
    for first in range(0, len(readings), 100):
        part = readings[first : first + 100]
        store_history(db, pump, [part])
        refresh(db, config, pump, int(part.time[-1]) + 600_000)
    assert_same_as_replay(db, config, readings)
    fingerprint = db.execute("SELECT fingerprint FROM checkpoints").fetchone()[0]
    assert checkpoints.claim(db, pump.id, fingerprint).engine is not None


def test_older_history_imported_later_and_twice(tmp_path, plant):
    db, text, readings = plant
    config = config_from(tmp_path, text)
    pump = config.monitored[SPEC.id]
    store_history(db, pump, [readings[1000:]])
    refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY)
    assert [store_history(db, pump, [readings]) for _ in range(2)] == [1000, 0]
    assert_same_as_replay(db, config, readings)


def test_a_corrected_setting_corrects_the_past(tmp_path, plant):
    db, text, readings = plant
    wrong = config_from(tmp_path, text.replace('level_full = "4.5 m"', 'level_full = "9 m"'))
    store_history(db, wrong.monitored[SPEC.id], [readings])
    assert_same_as_replay(db, wrong, readings)
    before = results.days(db, SPEC.id)
    assert_same_as_replay(db, config_from(tmp_path, text), readings)
    assert results.days(db, SPEC.id)[0].number("head_m") > before[0].number("head_m") + 2
