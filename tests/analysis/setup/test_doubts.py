import re
from dataclasses import replace
from datetime import UTC

import numpy as np
import pytest

from slurrywatch.analysis.setup.doubts import reading_checks
from slurrywatch.analysis.setup.typical import Typical
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, local_date
from slurrywatch.services.check import config_doubts
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.spec import PumpSpec
from tests.plants import config_from, replay, simulate

SPEC = PumpSpec(meter="power", stops_per_week=0)


def scaled(readings, signal, gain, first_day=0, last_day=999):
    day = (readings.time - readings.time[0]) / DAY_MS
    gains = np.where((day >= first_day) & (day < last_day), gain, 1)
    return Samples(readings.time, {**readings.values, signal: readings.column(signal) * gains})


def events(pump, readings, kind="setup_doubt"):
    return [event for event in replay(pump, readings).events if event.kind.startswith(kind)]


def words(event):
    return sentence(event.message, Locale())


@pytest.mark.parametrize(
    ("changes", "signal", "gain", "first_cause"),
    [
        ({"gauge_height_error": 6}, "discharge_pressure", 1, "Check the heights"),
        ({"gauge_height_error": -10}, "discharge_pressure", 1, "Check the heights"),
        ({"gauge_height_error": 25, "curve_known": False}, "discharge_pressure", 1, "Check the heights"),
        ({}, "power", 0.75, "Check the power"),
        ({}, "power", 0.45, "Check the power"),  # So small that the filters blank it.
        ({}, "power", 1.6, "Check the power"),
        ({"curve_known": False}, "power", 0.65, "Check the power"),
        ({"meter": "motor_current"}, "current", 0.7, "Check the power"),
        ({"meter": "none"}, "flow", 3.6, "Check the flow's unit"),
    ],
)
def test_a_wrong_set_up_raises_one_doubt_that_names_its_cause(changes, signal, gain, first_cause):
    _, pump, readings = simulate(replace(SPEC, **changes), 4, step=600)
    (doubt,) = events(pump, scaled(readings, Signal(signal), gain))
    assert (doubt.signal, doubt.start, doubt.end) == (signal, readings.time[0], None)
    assert f". {first_cause}" in words(doubt)


@pytest.mark.parametrize(
    "changes", [{}, {"vfd": False}, {"vfd": False, "noise": 3}, {"initial_wear": 0.2}, {"wear_rate": 0.05}]
)
def test_a_sound_set_up_stays_quiet_however_worn(changes):
    _, pump, readings = simulate(replace(SPEC, **changes), 10, step=600)
    assert events(pump, readings) == []


@pytest.mark.parametrize(("signal", "gain"), [(Signal.DISCHARGE_PRESSURE, 1.5), (Signal.POWER, 0.6)])
def test_a_later_instrument_fault_is_no_doubt(signal, gain):
    _, pump, readings = simulate(SPEC, 9, step=600)
    assert events(pump, scaled(readings, signal, gain, first_day=4)) == []


def test_an_efficiency_that_only_the_head_makes_too_high_blames_the_head():
    typical = Typical(0.7, 25.0, 0.13, 0.81, 0.6, 1.09, 1.11, 1.02, 1.04, speed_is_wrong=False)
    checks = reading_checks(simulate(SPEC, 0.01)[1].model, typical)
    assert [signal for signal, check in checks.items() if check.doubt] == [Signal.DISCHARGE_PRESSURE]


def test_a_speed_that_is_only_noise():
    _, pump, readings = simulate(SPEC, 3, step=600)
    noise = np.random.default_rng(0).normal(1, 0.05, len(readings)) * np.nanmedian(readings.column(Signal.SPEED))
    (doubt,) = events(pump, Samples(readings.time, {**readings.values, Signal.SPEED: noise}))
    assert doubt.signal == "speed" and "noise" in words(doubt)


def test_a_constant_that_cannot_be_is_worded_alike_by_check(tmp_path):
    plant, _, readings = simulate(SPEC, 2, step=600)
    lines = config_text(plant).splitlines()
    lines = ['density = { value = "1.65 kg/m3" }' if line.startswith("density =") else line for line in lines]
    pump = config_from(tmp_path, "\n".join(lines)).monitored["P-101"]
    (doubt,) = events(pump, readings)
    assert [words(doubt)] == config_doubts(pump) and "1.65 kg/m3" in words(doubt)


def test_a_doubt_ends_when_the_reading_is_mended_and_keeps_its_figures():
    _, pump, readings = simulate(SPEC, 9, step=600)
    wrong = scaled(readings, Signal.POWER, 0.7, last_day=5)
    (at_first,), (ended,) = events(pump, wrong[:144]), events(pump, wrong)
    assert local_date(ended.end, UTC).day == 7
    assert words(at_first).startswith(words(ended)) and "Check" not in words(ended)


def test_only_the_wear_alerts_that_rest_on_a_doubt_are_held_back():
    """Wear also brings the wrong head back onto the curve, which must not pass for a mend."""
    spec = replace(SPEC, wear_rate=0.008)
    _, pump, readings = simulate(replace(spec, gauge_height_error=5), 25, step=900)
    results = replay(pump, readings)
    last = results.days[-1]
    assert last.wear.head_loss_pct.value > 10 and last.duty.head_vs_maker_pct < 110
    assert [(one.kind, one.end) for one in results.events if one.kind.startswith(("wear", "setup"))] == [
        ("setup_doubt", None)
    ]
    _, pump, readings = simulate(spec, 25, step=900)
    assert "wear_limit" in [event.kind for event in events(pump, scaled(readings, Signal.POWER, 0.7), "wear")]


@pytest.mark.parametrize(
    ("pattern", "text", "finding"),
    [
        (r"discharge_pressure = .*", 'discharge_pressure = { value = "150 kPa" }', "cannot show wear"),
        (r"\npower = .*", '\npower = { value = "300 kW" }', "cannot show wear"),
        (r"P-101\.speed", "P-101.power", "is read as both the speed and the power"),
        (r"(?s)\[pumps.*", lambda own: own[0] + own[0].replace("pumps.P-101", "pumps.P-2"), "all another pump's"),
    ],
)
def test_slips_that_the_config_alone_shows(tmp_path, pattern, text, finding):
    plant, _, readings = simulate(SPEC, 2, step=600)
    pump = config_from(tmp_path, re.sub(pattern, text, config_text(plant))).monitored["P-101"]
    (doubt,) = events(pump, readings)
    assert [words(doubt)] == config_doubts(pump) and finding in words(doubt)


def test_an_open_end_may_have_a_constant_pressure(tmp_path):
    text = re.sub(
        r"discharge_pressure = .*", 'discharge_pressure = { value = "0 kPa" }', config_text(simulate(SPEC, 1)[0])
    )
    assert config_doubts(config_from(tmp_path, text).monitored["P-101"]) == []


def test_a_pipes_radius_for_its_diameter(tmp_path):
    plant, _, readings = simulate(replace(SPEC, curve_known=False), 6, step=600)
    text = config_text(plant).replace(f'"{SPEC.pipe_diameter} m"', f'"{0.45 * SPEC.pipe_diameter} m"')
    (doubt,) = events(config_from(tmp_path, text).monitored["P-101"], readings)
    assert doubt.end is None and "Check pipe_diameter" in words(doubt)


def test_swapped_gauges():
    _, pump, readings = simulate(replace(SPEC, system="pipeline"), 2, step=600)
    low, high = Signal.SUCTION_PRESSURE, Signal.DISCHARGE_PRESSURE
    swapped = {**readings.values, low: readings.column(high), high: readings.column(low)}
    (doubt,) = events(pump, Samples(readings.time, swapped))
    assert "not swapped" in words(doubt)


def test_a_set_point_for_the_speed_stays_in_doubt():
    _, pump, readings = simulate(replace(SPEC, system="pipeline"), 12, step=600)
    still = np.full(len(readings), np.nanmedian(readings.column(Signal.SPEED)))
    (doubt,) = events(pump, Samples(readings.time, {**readings.values, Signal.SPEED: still}))
    assert doubt.end is None and "never changes" in words(doubt)


@pytest.mark.parametrize("mended_on", [6, 99])
def test_a_reading_cut_off_at_its_range_is_in_doubt_until_it_passes_that(mended_on):
    _, pump, readings = simulate(SPEC, 12, step=600)
    flow = readings.column(Signal.FLOW).copy()
    flow[: 144 * mended_on] = np.minimum(flow[: 144 * mended_on], np.nanmedian(flow[: 144 * 2]))
    (doubt,) = events(pump, Samples(readings.time, {**readings.values, Signal.FLOW: flow}))
    assert "highest reading" in words(doubt) and (doubt.end is None) == (mended_on == 99)


@pytest.mark.parametrize("hours", [-1, 4])
def test_a_pressure_exported_in_another_time_zone(hours):
    _, pump, readings = simulate(replace(SPEC, system="pipeline"), 8, step=600)
    shifted = np.roll(readings.column(Signal.DISCHARGE_PRESSURE), 6 * hours)
    (doubt,) = events(pump, Samples(readings.time, {**readings.values, Signal.DISCHARGE_PRESSURE: shifted}))
    assert doubt.end is None and f"{abs(hours)} h apart" in words(doubt)
