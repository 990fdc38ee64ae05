from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.analysis.live import live_tables, live_values
from slurrywatch.config.instruments import shared_signals
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import Message
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS
from slurrywatch.physics.head import Side
from slurrywatch.text.sentences import Locale, sentence
from tests.analysis.screening.test_filters import STEADY, hours_removed, spoil
from tests.plants import analysed, replay, simulate

NAN = np.nan
HEADER = ("flow", "discharge_pressure")
FIXED = {"constant": ("speed",)}
BARE = {"constant": ("speed",), "absent": ("current",)}
PAIR = {"shared": HEADER}
BLOCKED = {"flow": 0.002, "discharge_pressure": 1.15, "current": 0.6}


def moment(gains, constant=(), absent=(), shared=(), running=None, **model):
    """The live values of a sound pump, after some of its readings have been multiplied."""
    _, monitored, readings = simulate(STEADY, 1 / 1440)
    values = {
        signal: column * gains.get(signal, 1)
        for signal, column in monitored.to_si(readings).values.items()
        if signal not in absent
    }
    if running is not None:
        values[Signal.RUNNING] = np.array([running], float)
    measured = tuple(signal for signal in values if signal not in constant)
    pump = replace(monitored.model, measured=measured, constants=constant, shared=shared, **model)
    return live_values(pump, Samples(readings.time, values))[0]


@pytest.mark.parametrize("model", [{}, {"curve": None}])
@pytest.mark.parametrize(
    ("gains", "plant", "state", "running"),
    [
        ({}, {}, "running", 1),
        ({"speed": -1}, {}, "running", 1),
        ({"speed": -0.6, "flow": -0.5, "current": 0}, {}, "stopped", 0),  # The line drains back.
        ({"current": 0}, FIXED, "stopped", 0),
        ({"current": 0.03}, FIXED, "stopped", 0),
        ({"current": 0}, PAIR, "stopped", 0),  # The speed is a set-point.
        ({"current": 0}, {}, "running", 1),  # Speed, flow and head outvote a dead transformer.
        ({"speed": 0}, {}, "out_of_range", 1),
        ({"speed": 0}, PAIR, "stopped", 0),
        ({"flow": 0.08, "discharge_pressure": 0}, BARE, "stopped", 0),
        ({"flow": 0.08, "discharge_pressure": 0.3}, BARE, "stopped", 0),  # The line stays full.
        ({"discharge_pressure": 0}, BARE | {"discharge": Side()}, "stopped", 0),
        ({}, BARE, "running", 1),
        ({"current": NAN}, FIXED, "running", 1),
        ({"current": NAN}, FIXED | PAIR, "missing", NAN),
        ({"speed": NAN, "current": NAN}, PAIR, "missing", NAN),
        ({"speed": NAN, "current": 0}, PAIR, "stopped", 0),
        ({"speed": NAN}, PAIR, "missing", 1),
        ({}, BARE | PAIR | {"running": 0}, "stopped", 0),
        ({}, BARE | PAIR | {"running": 1}, "running", 1),
        ({}, BARE | PAIR | {"running": NAN}, "missing", NAN),
        ({"current": 0}, FIXED | {"running": 1}, "running", 1),
        ({"current": 0}, FIXED | {"running": NAN}, "stopped", 0),
        ({}, {"running": 7}, "running", 1),
        ({"speed": 0, "flow": 0}, {"running": 1}, "stopped", 0),
        (BLOCKED, {}, "no_flow", 1),
        (BLOCKED, FIXED, "no_flow", 1),
        (BLOCKED | {"speed": NAN}, {}, "no_flow", 1),
        (BLOCKED, BARE | {"running": 1}, "no_flow", 1),
        (BLOCKED | {"discharge_pressure": 1.6}, {"absent": ("current",)}, "no_flow", 1),
        ({"flow": 0, "discharge_pressure": 0, "current": 0.8}, {}, "no_flow", 1),  # The gauge is past the blockage.
        ({"flow": 0, "current": 0}, FIXED, "stopped", 0),  # The gauge shows the other pump's pressure.
        ({"flow": 0}, BARE, "stopped", 0),
        ({"flow": -0.25}, {}, "out_of_range", 1),  # A broken 4 to 20 mA loop.
    ],
)
def test_running_is_judged_on_all_the_evidence(gains, plant, state, running, model):
    live = moment(gains, **plant, **model)
    np.testing.assert_equal((live.state, live.running), (state, running))
    if running != 1:
        assert np.isnan(live.solids_t_h)


def test_a_gauge_between_two_stages_is_not_shared():
    first = {Signal.FLOW: "FT", Signal.DISCHARGE_PRESSURE: "PT-2"}
    second = {Signal.FLOW: "FT", Signal.SUCTION_PRESSURE: "PT-2", Signal.DISCHARGE_PRESSURE: "PT-3"}
    assert shared_signals({"A": first, "B": second}) == {"A": ("flow",), "B": ("flow",)}


def test_a_drive_that_counts_backwards_gives_the_same_day():
    _, pump, readings = simulate(STEADY, 1)
    (forwards,) = replay(pump, readings).days
    spoil(readings, 0, 24, speed=np.negative)
    assert replay(pump, readings).days[0].row == forwards.row


def test_a_standby_pump_that_loses_its_own_signals_moves_no_solids():
    _, pump, readings = simulate(STEADY, 1)
    pump = replace(pump, shared=HEADER)
    spoil(readings, 0, 24, speed=NAN, current=NAN)
    results = replay(pump, readings)
    assert not results.days[0].row.get("solids_t")
    assert {(event.kind, event.signal) for event in results.events} == {
        ("signal_lost", "speed"),
        ("signal_lost", "current"),
    }


def test_the_head_coefficient_is_that_of_one_stage():
    one = moment({}, curve=None)
    three = moment({}, curve=None, stages=3)
    assert (three.head_m, three.head_coefficient) == pytest.approx((one.head_m, one.head_coefficient / 3), rel=1e-5)


def block(readings, start_hour, end_hour):
    spoil(readings, start_hour, end_hour, flow=0, current=lambda amps: 0.6 * amps)


@pytest.mark.parametrize("step", [60, 900])
def test_a_blocked_line_across_midnight_is_one_event_and_no_lost_signal(step):
    _, pump, readings = simulate(STEADY, 2, step)
    block(readings, 22, 25)
    results = replay(pump, readings)
    (event,) = results.events
    assert (event.kind, event.start - readings.time[0], event.end - event.start) == (
        "no_flow",
        22 * HOUR_MS,
        3 * HOUR_MS,
    )
    assert "failed flow meter" in sentence(event.message, Locale())
    assert hours_removed(results.days[0], "no_flow") == pytest.approx(2)


@pytest.mark.parametrize("step", [60, 900])
def test_starting_and_stopping_against_a_shut_valve_raise_nothing(step):
    _, pump, readings = simulate(STEADY, 1, step)
    block(readings, 4 - 3 / 60, 6 + 3 / 60)
    spoil(readings, 4, 6, speed=0, current=0)
    assert replay(pump, readings).events == []


@pytest.mark.parametrize("reading", [0, 3])
@pytest.mark.parametrize(("load", "kind"), [(1, "signal_lost"), (0.6, "no_flow"), (0.3, "no_flow")])
def test_power_tells_a_meter_that_stuck_during_a_stop_from_a_start_on_a_blocked_line(reading, load, kind):
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 4, 6, speed=0, current=0)
    spoil(readings, 5, 9, flow=reading, current=lambda amps: load * amps)
    assert [event.kind for event in replay(pump, readings).events] == [kind]


def test_a_line_that_is_still_blocked_has_an_open_event():
    _, pump, readings = simulate(STEADY, 1)
    block(readings, 23.85, 24)
    (event,) = replay(pump, readings).events
    assert (event.end, event.message.values["lasted_s"]) == (None, 9 * MINUTE_MS / 1000)


def test_gas_that_leaves_no_running_names_its_setting():
    _, pump, readings = simulate(STEADY, 2)
    spoil(readings, 0, 24, gas_fraction=6.0)

    def notes(rows):
        evidence = analysed(pump, rows)[0].evidence(pump.id)
        return " ".join(sentence(Message.from_json(note), Locale()) for note in evidence["notes"])

    assert "max_gas_fraction (2 %)" in notes(readings[:1440])
    assert "max_gas_fraction" not in notes(readings)


def test_a_trimmed_curve_follows_the_trimming_laws():
    pump = simulate(STEADY, 0.01)[1].model
    full, cut = pump.curve, pump.trimmed(0.9 * pump.impeller_diameter).curve
    flow, speed = full.bep_flow(full.speed), full.speed
    assert (cut.bep_flow(speed), cut.bep_head) == pytest.approx((0.9 * flow, 0.81 * full.bep_head))
    assert cut.efficiency(0.9 * flow, speed) == pytest.approx(full.efficiency(flow, speed))
    assert cut.npsh_required(flow, speed) == pytest.approx(full.npsh_required(flow, speed))


def test_a_logged_impeller_moves_the_makers_curve_from_its_time_on():
    _, pump, readings = simulate(STEADY, 3)
    expected = [day.duty.head_vs_maker_pct for day in replay(pump, readings).days]
    spoil(readings, 36, 72, speed=lambda speed: speed / 0.9)
    time = int(readings.time[0]) + DAY_MS + 12 * HOUR_MS
    log = [MaintenanceEntry(time, MaintenanceKind.IMPELLER, impeller_diameter=0.9 * pump.model.impeller_diameter)]
    days = replay(pump, readings, work=log).days
    assert [day.duty.head_vs_maker_pct for day in days] == pytest.approx(expected, abs=1.5)
    assert replay(pump, readings).days[2].duty.head_vs_maker_pct < 85
    tables = [table.values() for _, table in live_tables(pump.model, log, pump.to_si(readings))]
    live = [np.median([values.head_vs_maker_pct for values in table]) for table in tables]
    assert live == pytest.approx([expected[0], expected[2]], abs=1.5)
