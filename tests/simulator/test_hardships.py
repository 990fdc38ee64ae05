from dataclasses import replace

import numpy as np
import pytest

from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Damage, Drift, PumpSpec, Repair
from slurrywatch_sim.wear_truth import daily_wear, true_days, true_events
from tests.plants import config_from

CALM = PumpSpec(wear_rate=0, stops_per_week=0, noise=0)


def run(days, step=1800, **options):
    plant = Plant([replace(CALM, **options)], 0)
    readings = plant.record(round(days * 86400 / step), step)[1]["P-101"]
    return plant, plant.truth["P-101"], readings


def head_losses(plant):
    return np.array([day.head_loss_pct for day in true_days(plant, "P-101").values()])


def test_ore_moves_head_from_day_to_day_and_is_not_wear():
    plant, truth, _ = run(600, ore_swing=0.02)
    daily = truth.head_factor.reshape(600, -1).mean(axis=1)
    assert daily.std() == pytest.approx(0.02, rel=0.2)
    assert np.corrcoef(daily[1:], daily[:-1])[0, 1] == pytest.approx(0.6, abs=0.1)
    assert not head_losses(plant).any()


def test_meters_wander_and_drift():
    _, _, exact = run(300)
    _, _, read = run(300, meter_wander=0.01, drifts=(Drift("speed", -0.01),))
    assert np.std(read["flow"] / exact["flow"]) == pytest.approx(0.01, rel=0.3)
    assert read["speed"][-1] / exact["speed"][-1] == pytest.approx(0.9, abs=1e-3)


def test_cyclone_pressure_can_follow_no_law():
    _, _, read = run(300, cyclone_scatter=0.1)
    flow, pressure = np.log(read["flow"]), np.log(read["discharge_pressure"])
    power = np.polyfit(flow, pressure, 1)[0]
    assert 0.3 < power < 0.7
    assert 0.07 < np.std(pressure - power * flow) < 0.13


def test_froth_lowers_pressure_power_and_flow_at_a_steady_speed():
    options = {"vfd": False, "system": "pipeline", "meter": "power"}
    _, clear_truth, clear = run(60, **options)
    _, truth, frothy = run(60, froth_per_month=3, **options)
    during = truth.froth > 0.02
    assert 0 < during.mean() < 0.3
    assert (truth.flow < clear_truth.flow)[during].all()
    assert all((frothy[signal] < clear[signal])[during].all() for signal in ("discharge_pressure", "power"))


def test_a_restart_clears_fouling_but_not_damage():
    plant, truth, _ = run(8, fouling_rate=0.01, damage=(Damage(2.0, 0.06),), repairs=(Repair(5, "clearance", 12),))
    assert np.interp([4.5, 6.0], truth.day, truth.head_factor) == pytest.approx([0.955, 0.995], abs=1e-3)
    assert head_losses(plant)[[1, 3, 7]] == pytest.approx([0, 6, 6])


def test_the_pump_runs_on_water_around_a_stop():
    _, truth, _ = run(1, 60, flush_minutes=20, repairs=(Repair(0.5, "clearance", 2),))
    assert np.sum((truth.flow > 0) & (truth.solids == 0)) == pytest.approx(40, abs=2)


@pytest.mark.parametrize(("law", "low", "high"), [("steady", 0.9, 1.2), ("speeding", 1.5, 3), ("slowing", 0.4, 0.8)])
def test_the_wear_law_shapes_the_life(law, low, high):
    loss = head_losses(run(41, wear_rate=0.0025, wear_law=law)[0])
    assert low < (loss[40] - loss[20]) / (loss[20] - loss[0]) < high


def test_stairs_put_most_wear_in_a_few_days():
    steps = np.sort(np.diff(head_losses(run(100, wear_rate=0.002, wear_law="stairs")[0])))
    assert steps[-15:].sum() > 0.6 * steps.sum()


def test_worn_pumps_are_rebuilt_at_stops_and_adjusted_while_running():
    plant, truth, _ = run(150, wear_rate=0.004, rebuild_at=(0.1, 0.12), adjust_every=10, parts_spread=0.005)
    events = true_events(plant)
    assert {event.detail for event in events} == {"overhaul", "clearance"}
    for event in events:
        assert (np.interp((event.start + event.end) / 2, truth.day, truth.speed) == 0) == (event.detail == "overhaul")
    assert 10 < head_losses(plant).max() < 16


def test_the_baseline_is_the_start_of_the_record_until_a_rebuild():
    plant, truth, _ = run(10, initial_wear=0.05, clearance_share=0, repairs=(Repair(5, "overhaul"),))
    assert [wear.head_loss_pct for wear in daily_wear(plant.specs["P-101"], truth).values()] == [0] * 10
    days = true_days(plant, "P-101")
    assert (days[4].new_pump_seen, days[4].head_loss_pct) == (False, pytest.approx(5))
    assert (days[6].new_pump_seen, days[6].head_loss_pct) == (True, 0)


def test_the_time_to_the_limit_is_as_if_no_rebuild_came():
    due = np.argmax(head_losses(run(60, wear_rate=0.002)[0]) >= 10)
    day = true_days(run(30, wear_rate=0.002, repairs=(Repair(20, "overhaul", 1),))[0], "P-101")[10]
    assert day.days_to_limit == pytest.approx(due - 10, abs=1)
    assert day.running_hours_to_limit == pytest.approx(24 * day.days_to_limit, abs=2)


def test_a_bare_plant_has_a_patchy_record_and_a_config_that_loads(tmp_path):
    plant, _, read = run(100, hours_recorded=5, meter="none", without=("density",), gauge_height_error=2)
    assert len(read["flow"]) / 2 / 100 == pytest.approx(0.85 * 5, rel=0.2)
    assert not {"density", "current", "power"} & set(read)
    assert f'gauge_height = "{plant.circuits["P-101"].lift + 2:.2f}'.rstrip("0") in config_text(plant)
    assert "P-101" in config_from(tmp_path, config_text(plant)).monitored
