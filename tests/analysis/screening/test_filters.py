import numpy as np
import pytest

from slurrywatch.analysis.screening.averaging import by_minute, interval_means
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import HOUR_MS
from slurrywatch_sim.spec import PumpSpec
from tests.plants import replay, simulate

STEADY = PumpSpec(stops_per_week=0, wear_rate=0)


def spoil(readings, start_hour, end_hour, **changes):
    hours = (readings.time - readings.time[0]) / HOUR_MS
    rows = (hours >= start_hour) & (hours < end_hour)
    for name, change in changes.items():
        column = readings.values[Signal(name)]
        column[rows] = change(column[rows]) if callable(change) else change


def hours_removed(day, reason):
    return 24 * day.row[f"removed_{reason}"] / day.filters.samples


@pytest.mark.parametrize("step", [1, 60, 900])
def test_each_filter_removes_its_own_stretch_at_any_sample_period(step):
    _, pump, readings = simulate(STEADY, 1, step)
    spoil(readings, 2, 4, speed=0, flow=0, current=0)
    spoil(readings, 6, 7, density=np.nan)
    spoil(readings, 8, 9, discharge_pressure=2e30)
    spoil(readings, 10, 13, flow=lambda flow: flow[0])
    spoil(readings, 15, 16, gas_fraction=5.0)
    spoil(readings, 17, 18, flow_quality=0.05)
    spoil(readings, 20, 20 + 1 / 60, discharge_pressure=lambda pressure: 3 * pressure)
    spoil(readings, 22, 24, speed=lambda speed: 1.15 * speed)
    results = replay(pump, readings)
    (day,) = results.days
    expected = {"stopped": 2, "missing": 1, "out_of_range": 1, "frozen": 3, "gas": 1, "poor_sonar_quality": 1}
    assert {reason: hours_removed(day, reason) for reason in expected} == pytest.approx(expected, abs=0.05)
    for reason in (Reason.STARTING, Reason.SPIKE, Reason.UNSTEADY):
        assert 0 < hours_removed(day, reason) <= 1, reason
    assert 12.5 < day.means.hours_used < 15
    lost = [
        (event.signal, (event.end - event.start) / HOUR_MS) for event in results.events if event.kind == "signal_lost"
    ]
    assert lost == [("density", 1), ("discharge_pressure", 1), ("flow", 3)]


def test_flushing_with_water_is_left_out():
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 5, 6, density=lambda density: density - 520)
    assert hours_removed(replay(pump, readings).days[0], Reason.STARTING) == pytest.approx(1, abs=0.05)


def test_a_lost_power_signal_costs_only_the_efficiency():
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 0, 24, current=np.nan)
    results = replay(pump, readings)
    assert results.days[0].means.hours_used > 23
    assert not {"efficiency_pct", "energy_kwh"} & set(results.days[0].row)
    assert [(event.signal, event.end) for event in results.events] == [("current", None)]


def test_set_points_and_coarse_signals_are_not_frozen():
    _, pump, readings = simulate(STEADY, 2)
    spoil(readings, 0, 48, speed=340.0, density=1550.0, sump_level=lambda level: np.round(level / 5) * 5)
    assert [day.filters.removed_frozen for day in replay(pump, readings).days] == [0, 0]


def test_a_freeze_across_midnight_is_one_event():
    _, pump, readings = simulate(STEADY, 3)
    spoil(readings, 20, 52, density=1555.5)
    results = replay(pump, readings)
    assert [(event.signal, (event.end - event.start) / HOUR_MS) for event in results.events] == [("density", 32)]
    assert not results.days[1].has_data


def test_a_speed_set_point_that_outlasts_the_stop_is_still_a_stop():
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 2, 5, flow=0, current=0)
    results = replay(pump, readings)
    assert (hours_removed(results.days[0], Reason.STOPPED), results.events) == (3, [])


def test_a_minute_ignores_spikes_and_holes():
    values = np.column_stack([np.tile([9.9, 10.1], 30), np.full(60, np.nan)])
    values[:2, 0] = [1e6, np.nan]
    time, means = interval_means(np.arange(60_000, 120_000, 1000), values, 60_000)
    np.testing.assert_allclose(means, [[10, np.nan]])
    assert time.tolist() == [60_000]


def test_minutes_do_not_depend_on_chunks():
    _, _, readings = simulate(STEADY, 0.02, step=7)
    whole = Samples.join(list(by_minute([readings])))
    pieces = Samples.join(list(by_minute(readings[first : first + 5] for first in range(0, len(readings), 5))))
    np.testing.assert_equal(pieces.time, whole.time)
    np.testing.assert_equal(dict(pieces.values), dict(whole.values))


def test_a_lost_speed_signal_does_not_blame_the_current():
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 5, 8, speed=np.nan)
    assert [event.signal for event in replay(pump, readings).events if event.kind == "signal_lost"] == ["speed"]


def test_turning_too_slowly_to_lift_does_not_blame_the_flow_meter():
    _, pump, readings = simulate(STEADY, 1)
    spoil(readings, 5, 8, speed=lambda speed: 0.4 * speed, flow=0)
    assert [event.signal for event in replay(pump, readings).events if event.kind == "signal_lost"] == []
