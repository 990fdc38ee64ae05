"""However samples reach the store, the results are those of one clean replay."""

from contextlib import closing
from unittest.mock import patch

import pytest

from slurrywatch.model.time import DAY_MS
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import fingerprint, refresh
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
    refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY_MS)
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
    assert checkpoints.claim(db, [pump.id], fingerprint(config, [pump], {pump.id: []})).engine is not None


def test_older_history_imported_later_and_twice(tmp_path, plant):
    db, text, readings = plant
    config = config_from(tmp_path, text)
    pump = config.monitored[SPEC.id]
    store_history(db, pump, [readings[1000:]])
    refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY_MS)
    assert [store_history(db, pump, [readings]).written for _ in range(2)] == [1000, 0]
    assert_same_as_replay(db, config, readings)


def test_a_corrected_setting_corrects_the_past(tmp_path, plant):
    db, text, readings = plant
    wrong = config_from(tmp_path, text.replace('level_full = "4.5 m"', 'level_full = "9 m"'))
    store_history(db, wrong.monitored[SPEC.id], [readings])
    assert_same_as_replay(db, wrong, readings)
    before = results.days(db, SPEC.id)
    assert_same_as_replay(db, config_from(tmp_path, text), readings)
    assert results.days(db, SPEC.id)[0].means.head_m > before[0].means.head_m + 2


def refresh_beside(db, config, readings, other):
    """`other` is another process's step, in the middle of this analysis."""
    pump, steps = config.monitored[SPEC.id], iter([None, other])  # The first pause comes before the claim.
    store_history(db, pump, [readings])
    with patch("slurrywatch.services.refresh.pause", lambda: (step := next(steps, None)) and step()):
        refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY_MS)
    assert next(steps, None) is None


def test_an_import_has_its_results_though_the_agent_began_an_analysis_meanwhile(tmp_path, plant):
    db, text, readings = plant
    config = config_from(tmp_path, text)
    pump = config.monitored[SPEC.id]

    def begin_and_die():
        store_history(db, pump, [readings[:1000]])
        checkpoints.claim(db, [pump.id], fingerprint(config, [pump], {pump.id: []}))

    refresh_beside(db, config, readings[1000:], begin_and_die)
    assert results.days(db, pump.id)[-1].has_data
    assert_same_as_replay(db, config, readings)


def test_a_slow_analysis_does_not_overwrite_a_later_one(tmp_path, plant):
    db, text, readings = plant
    wrong = config_from(tmp_path, text.replace('level_full = "4.5 m"', 'level_full = "9 m"'))
    right = config_from(tmp_path, text)
    refresh_beside(db, wrong, readings, lambda: assert_same_as_replay(db, right, readings))
    assert results.days(db, SPEC.id) == replay(right.monitored[SPEC.id], readings).days
