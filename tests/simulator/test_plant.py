import numpy as np
import pytest

from slurrywatch.analysis.duty.margins import deposition_margin
from slurrywatch_sim.fleet import demo_config, demo_plant
from slurrywatch_sim.spec import PumpSpec, Repair
from tests.plants import START, config_from, simulate


def test_the_seed_decides_everything():
    first, again, other = (simulate(PumpSpec(), 1, seed=seed)[2].values["flow"] for seed in (1, 1, 2))
    np.testing.assert_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("step", [10, 900])
def test_level_control_answers_wear_with_speed(step):
    truth = simulate(PumpSpec(wear_rate=0.012, stops_per_week=0, feed_swing=0), 10, step)[0].truth["P-101"]
    first, last = truth.day < 1, truth.day > 9
    assert truth.level[last].mean() == pytest.approx(truth.level[first].mean(), abs=0.1)
    assert truth.flow[last].mean() == pytest.approx(truth.flow[first].mean(), rel=0.01)
    assert truth.speed[last].mean() > 1.04 * truth.speed[first].mean()


def test_at_fixed_speed_wear_costs_flow():
    spec = PumpSpec(wear_rate=0.012, vfd=False, system="pipeline", stops_per_week=0)
    truth = simulate(spec, 10, 300)[0].truth["P-101"]
    assert truth.flow[truth.day > 9].mean() < 0.93 * truth.flow[truth.day < 1].mean()


def test_each_repair_renews_its_own_part_during_a_stop():
    truth = simulate(PumpSpec(repairs=(Repair(5, "clearance"), Repair(9, "impeller"))), 12, 600)[0].truth["P-101"]
    for part, day in ((truth.clearance, 5), (truth.impeller, 9)):
        (renewed,) = np.flatnonzero(np.diff(part) < 0)
        assert (truth.day[renewed], truth.speed[renewed]) == (pytest.approx(day + 10 / 24, abs=0.02), 0)


def test_the_demos_pipes_run_fast_enough_to_carry_their_solids(tmp_path):
    plant = demo_plant(START)
    config = config_from(tmp_path, demo_config(plant))
    for pump, spec in plant.specs.items():
        low_flow = spec.flow * spec.duty * (1 - spec.feed_swing)
        assert deposition_margin(config.monitored[pump].model, low_flow, spec.solids) > 0, pump
