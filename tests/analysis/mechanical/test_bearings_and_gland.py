import pickle
import re
from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.store import checkpoints
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.spec import Failure, Fault, PumpSpec
from tests.mechanical_trials import day_of, track
from tests.plants import START, replay, simulate

SPEC = PumpSpec(bearings=("de", "nde"), gland=True, stops_per_week=0)


def events_of(days, step=600.0, log=(), **changes):
    _, pump, readings = simulate(replace(SPEC, **changes), days, step)
    return track(pump, readings, log)[1]


def logged(day, kind=MaintenanceKind.BEARING):
    return [MaintenanceEntry(round(1000 * START + day * DAY_MS), kind)]


def test_speed_weather_stops_and_greasing_raise_nothing():
    assert events_of(120, 1200.0, stops_per_week=2, feed_swing=0.1) == []


@pytest.mark.parametrize(
    ("signal", "size", "kind", "per_week"),
    [
        ("vibration_de", 2.0, "vibration", 0.7),
        ("bearing_temperature_nde", 20, "bearing_temperature", 7),
        ("gland_flow", 0.7, "gland_water", 0.245 * 40),  # Of a flow between 25 and 55 l/min.
    ],
)
def test_a_lasting_rise_is_found_under_the_limit_with_its_trend(signal, size, kind, per_week):
    (event,) = events_of(40, failures=(Failure(signal, 20, size, days=20),))
    assert (event.kind, event.signal, event.end, event.message.code) == (kind, signal, None, "lasting_rise")
    assert 22 < day_of(event.start) < 35
    said = re.search(r"rising by about ([\d.]+) \S+ a week", sentence(event.message, Locale()))
    assert float(said[1]) == pytest.approx(per_week, rel=0.4 if signal == "gland_flow" else 0.25)


def test_bearing_work_ends_the_event_and_its_level_is_the_new_normal():
    step = (Failure("vibration_de", 12, 1.5),)
    (event,) = events_of(35, failures=step, log=logged(20))
    assert day_of(event.end) == 20
    (event,) = events_of(35, failures=step, log=logged(20, MaintenanceKind.IMPELLER))
    assert event.end is None


def test_a_fixed_limit_holds_while_the_normal_is_being_learnt():
    (event,) = events_of(3, failures=(Failure("bearing_temperature_de", 1, 60, end=1.5),))
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((1, 1.5), abs=0.01)
    assert "over its limit of 100 °C" in sentence(event.message, Locale())


@pytest.mark.parametrize(("signal", "size"), [("gland_pressure", -80), ("gland_flow", -0.85), ("gland_flow", -1)])
def test_failed_gland_water_is_an_event_and_no_lost_signal(signal, size):
    (event,) = events_of(2, 60.0, failures=(Failure(signal, 1.25, size, end=1.5),))
    assert (event.kind, event.signal) == ("gland_water", signal)
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((1.25, 1.5), abs=0.003)


def test_faulty_readings_are_lost_signals_and_leave_the_wear_alone():
    faults = (
        Fault("vibration_de", 8, 9, kind="frozen"),
        Fault("bearing_temperature_de", 9, 10, gain=15),
        Fault("gland_flow", 10, 11, kind="missing"),
    )
    _, pump, readings = simulate(replace(SPEC, faults=faults), 12, 600.0)
    results = replay(pump, readings, work=logged(10.5))
    assert [(event.kind, event.signal) for event in results.events] == [("signal_lost", f.signal) for f in faults]
    bare = simulate(replace(SPEC, bearings=(), gland=False), 0.1, 600.0)[1]
    without = replay(bare, Samples(readings.time, {one: readings.values[one] for one in bare.model.measured}))
    assert results.days[-1].wear.head_loss_pct.known
    for ours, theirs in zip(results.days, without.days, strict=True):
        assert ours.row.items() >= theirs.row.items()


def test_named_points_survive_a_checkpoint():
    _, pump, readings = simulate(SPEC, 10, 1200.0)
    samples, engine = pump.to_si(readings), Engine([pump.model], "UTC")
    engine.feed({pump.id: [samples[: 9 * 72]]})
    resumed = checkpoints._load(pump.id, checkpoints.serialise(engine))
    (day,), (same,) = (one.feed({pump.id: [samples[9 * 72 :]]})[pump.id].days for one in (engine, resumed))
    assert day == same
    assert np.isfinite(day.mechanical.vibration_rise_pct)
    assert pickle.loads(pickle.dumps(Signal("vibration_de"))) is Signal("vibration_de")
