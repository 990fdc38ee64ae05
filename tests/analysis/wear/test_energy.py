from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.analysis.wear.energy import days_to_cheapest_rebuild
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.signals import Signal
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim import machine
from tests.analysis.wear.stories import PIPELINE, Story
from tests.plants import analysed

SPEC = replace(PIPELINE, duty=0.8, stops_per_week=0, noise=0.4)
CAUSES = [f"energy_lost_{cause}_kwh" for cause in ("wear", "off_bep", "solids")]


@pytest.fixture(scope="module")
def story():
    return Story(SPEC, 60, energy_price=0.1, rebuild_cost=6000, currency="EUR")


def test_each_cause_matches_the_simulated_pump(story):
    day, truth = story.days[50], story.plant.truth[SPEC.id]
    rows = truth.day.astype(int) == 50
    flow, speed, solids = truth.flow[rows], truth.speed[rows], truth.solids[rows]
    early = [np.zeros(len(flow))] * 2
    ladder = [
        machine.efficiency(SPEC, flow, speed, truth.impeller[rows], truth.clearance[rows], solids),
        machine.efficiency(SPEC, flow, speed, *early, solids),
        machine.peak_efficiency(SPEC, *early, solids),
        machine.peak_efficiency(SPEC, *early, 0 * solids),
    ]
    needed = [day.means.energy_kwh * np.mean(ladder[0] / efficiency) for efficiency in ladder]
    for name, true in zip(CAUSES, -np.diff(needed), strict=True):
        assert day.row[f"{name}_low"] < true < day.row[f"{name}_high"], name
        assert day.row[name] == pytest.approx(true, rel=0.35), name


def test_parts_add_up_accumulate_and_are_priced(story):
    days = [day for day in story.days.values() if "energy_lost_kwh" in day.row]
    last = days[-1]
    assert sum(last.row[name] for name in CAUSES) == pytest.approx(last.energy.energy_lost_kwh.value, rel=1e-4)
    assert last.energy.energy_lost_to_date_kwh == pytest.approx(sum(d.energy.energy_lost_kwh.value for d in days), 1e-4)
    assert last.energy.energy_lost_wear_cost == pytest.approx(0.1 * last.energy.energy_lost_wear_kwh.value, 1e-4)


def test_an_attainable_efficiency_of_one_gives_the_papers_figure():
    day = Story(SPEC, 15, attainable_efficiency=1.0).days[14]
    lost = day.means.energy_kwh * (1 - day.means.efficiency_pct / 100)
    assert day.energy.energy_lost_kwh.value == pytest.approx(lost, rel=0.03)
    assert sum(day.row[name] for name in [*CAUSES, "energy_lost_other_kwh"]) == pytest.approx(
        day.energy.energy_lost_kwh.value, 1e-4
    )


def test_the_cheapest_rebuild_minimises_cost_per_day_of_life(story):
    long_life = Story(SPEC, 130, energy_price=0.1, currency="EUR")
    assert " EUR." in sentence(long_life.events("wear_warning")[0].message, Locale())
    waste = [0.1 * long_life.truth[n].efficiency_loss_pct / 100 * d.means.energy_kwh for n, d in long_life.days.items()]
    best = np.argmin((6000 + np.cumsum(waste)) / np.arange(1, 131))
    assert 60 < best < 129
    assert 59 + story.days[59].energy.days_to_cheapest_rebuild.value == pytest.approx(best, rel=0.12)


def test_correlations_match_numpy(story):
    day = story.readings[96:192]
    found = analysed(story.pump, day)[0].evidence(story.pump.id)["correlations"]
    expected = np.corrcoef([day.column(Signal(name)) for name in found["signals"]])
    assert np.array(found["matrix"]) == pytest.approx(expected, abs=0.02)


def test_a_rate_whose_interval_reaches_zero_leaves_the_latest_day_open():
    days = days_to_cheapest_rebuild(cost=57_000, age_days=60, waste=440, growth=Estimate(1.5, -0.1, 3.2))
    assert 0 < days.low < days.value < days.high == np.inf
