import pytest

from slurrywatch.agent.delivery import backfill
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, day_end
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import refresh
from slurrywatch.store import results
from slurrywatch.store.upkeep import finalised
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import PumpSpec
from tests.plants import config_from, replay, simulate, slurrywatch, write_plant
from tests.stores import INFLUX

SPEC = PumpSpec(stops_per_week=0)


@pytest.fixture
def plant(tmp_path):
    simulated, _, readings = simulate(SPEC, 4, step=300)
    config = config_from(tmp_path, config_text(simulated) + INFLUX)
    return config, config.monitored[SPEC.id], readings


def spoilt(readings):
    pressure = readings.column(Signal.DISCHARGE_PRESSURE)
    return Samples(readings.time, {**readings.values, Signal.DISCHARGE_PRESSURE: 0.7 * pressure})


def heads(db, config, pump, readings):
    refresh(db, config, pump, int(readings.time[-1]) + 2 * DAY_MS)
    return [day.means.head_m for day in results.days(db, pump.id)]


def test_a_plain_import_counts_the_minutes_that_differ_and_keeps_them(db, plant):
    config, pump, readings = plant
    store_history(db, pump, [Samples.join([spoilt(readings[:100]), readings[100:]])])
    before = heads(db, config, pump, readings)
    outcome = store_history(db, pump, [readings])
    assert (outcome.written, outcome.differing, heads(db, config, pump, readings)) == (0, 100, before)


def test_slower_rows_replace_every_minute_that_they_cover_but_none_in_their_gaps(db, plant):
    config, pump, readings = plant
    store_history(db, pump, [spoilt(readings)])
    wrong = heads(db, config, pump, readings)
    fingerprints = backfill.settings_fingerprints(config)
    while spans := backfill.unsent(db, fingerprints):
        backfill.queue_portion(db, pump, spans[0], 0)
    slower = readings[::3]
    store_history(db, pump, [slower[:96], slower[192:]], replace=True)
    right = [day.means.head_m for day in replay(pump, slower).days]
    assert heads(db, config, pump, readings) == [right[0], wrong[1], *right[2:]]
    assert min(span.start for span in backfill.unsent(db, fingerprints)) == readings.time[0]


def test_final_days_follow_unless_their_expired_minutes_are_replaced_only_in_part(db, plant):
    config, pump, readings = plant
    store_history(db, pump, [spoilt(readings)])
    wrong = heads(db, config, pump, readings)
    dates = [day.date for day in results.days(db, pump.id)]
    end = day_end(dates[2], config.site.zone)
    finalised.finalise_until(db, pump.id, end)
    db.execute("DELETE FROM minutes WHERE time < ?", (end,))
    outcome = store_history(db, pump, [readings[:400]], replace=True)
    assert outcome.still_final == [dates[1]]
    assert heads(db, config, pump, readings) == [replay(pump, readings).days[0].means.head_m, *wrong[1:]]


@pytest.mark.slow
def test_an_import_in_a_wrong_unit_is_noticed_and_replaced(tmp_path):
    config, history = write_plant(tmp_path, [SPEC], 2, step=900)
    right = config.read_text()
    config.write_text(right.replace('unit = "kPa"', 'unit = "kPaa"'))
    wrong = slurrywatch("import", config, history).stdout
    config.write_text(right)
    assert "192 rows were skipped that differ" in slurrywatch("import", config, history).stdout
    replaced = slurrywatch("import", config, history, "--replace").stdout
    assert "192 of them in place" in replaced
    analysed = slurrywatch("analyze", config, history, "--out", tmp_path / "out").stdout
    (last_day,) = (line for line in analysed.splitlines() if "Last day" in line)
    assert last_day in replaced and last_day not in wrong
