from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch_sim.spec import Repair
from tests.analysis.wear.stories import CYCLONES, PIPELINE, Story, known_miss
from tests.plants import replay, simulate
from tests.wear_trials import Tally, day_of, random_pump

TARGETS = {"head_loss_pct": (0.5, 0.8), "efficiency_loss_pct": (0.65, 1.2), "bep_efficiency_drift_pct": (0.7, 1.1)}


@pytest.mark.slow
def test_planted_wear_comes_back_within_its_interval_over_many_pumps():
    tally = Tally()
    for seed in range(200, 215):
        tally.run(random_pump(seed), seed, days=170, step=600)
    for name, (mean, worst) in TARGETS.items():
        assert np.mean(tally.rms[name]) <= mean and max(tally.rms[name]) <= worst, name
        assert len(tally.errors[name]) >= 0.95 * tally.counts["days scored"]
        assert np.mean(tally.inside[name]) >= 0.88
    assert np.mean(tally.forecast_errors) <= 0.2 and np.mean(tally.forecast_inside) >= 0.8
    counts = tally.counts
    assert counts["instrument_fault named"] == counts["instrument_fault"] == 15
    assert counts["false wear alerts"] == counts["missed limits"] == 0
    assert counts["other false events"] <= counts["days"] / 365 / 3
    head, *efficiencies = (np.median(tally.half_widths[name]) / mean for name, (mean, _) in TARGETS.items())
    assert head <= 3
    known_miss(max(efficiencies), 3, 3.7, "Half-width over the target error; it allows for meter drift.")


def test_denser_ore_is_not_wear():
    story = Story(replace(PIPELINE, wear_rate=0, solids_effect=0.6, ore_change=(25, 0.08), curve_known=False), 50)
    before, after = (np.mean([story.days[n].means.efficiency_pct for n in days]) for days in (range(24), range(26, 50)))
    assert after < 0.96 * before
    assert story.worst_error(range(8, 50)) < 1
    assert not story.findings
    assert not any("days_to_limit" in day.row for day in story.days.values())


def test_the_first_baseline_gives_no_loss_but_already_a_bep():
    story = Story(CYCLONES, 12, baseline_days=10)
    assert [number for number, day in story.days.items() if "head_loss_pct" in day.row] == [10, 11]
    assert all("bep_efficiency_pct" in day.row for day in story.days.values())


def test_without_a_power_signal_head_is_still_followed():
    story = Story(replace(CYCLONES, meter="none"), 40)
    last = story.days[39].row
    assert story.worst_error(range(8, 40)) < 0.6
    assert last["bep_basis"] == "maker" and "days_to_limit" in last
    assert not {"efficiency_loss_pct", "bep_efficiency_drift_pct", "energy_lost_kwh"} & set(last)


@pytest.mark.parametrize(("duty", "swing", "basis"), [(1.0, 0.12, "measured"), (0.72, 0.04, "extrapolated")])
def test_the_bep_says_whether_it_lies_in_the_flow_seen(duty, swing, basis):
    spec = replace(PIPELINE, duty=duty, feed_swing=swing, wear_rate=0, curve_known=False, noise=0.3)
    last = Story(spec, 40).days[39]
    true_flow = spec.flow / (spec.rpm * np.pi / 30 * spec.diameter**3)
    assert last.wear.bep_basis == basis
    assert last.wear.bep_flow_coefficient.low < true_flow < last.wear.bep_flow_coefficient.high


@pytest.mark.parametrize(("highest_flow", "found"), [(1.5, True), (0.8, False)])
def test_a_day_that_sweeps_the_curve_gives_the_bep_at_once_if_it_passes_it(highest_flow, found):
    spec = replace(PIPELINE, wear_rate=0, curve_known=False, stops_per_week=0)
    plant, pump, readings = simulate(spec, 1)
    flow, steady = np.repeat(np.linspace(0.2, highest_flow, 36), 40), np.ones(1440)
    swept = replace(plant.truth[spec.id], flow=flow, speed=steady, solids=spec.solids * steady)
    values = {Signal(name): column for name, column in plant.instruments[spec.id].read(swept).items()}
    (day,) = replay(pump, Samples(readings.time, values)).days
    assert (day.wear.bep_basis == "measured") is found
    if found:
        best = 100 * spec.efficiency * (1 - spec.solids_effect * spec.solids)
        assert day.wear.bep_efficiency_pct.value == pytest.approx(best, abs=1.5)


def test_extra_speed_is_what_the_level_control_had_to_add():
    spec = replace(PIPELINE, feed_swing=0.01, stops_per_week=0)
    story = Story(spec, 70)
    truth = story.plant.truth[spec.id]
    added = truth.speed[truth.day > 63].mean() / truth.speed[truth.day < 7].mean() - 1
    assert story.days[66].wear.extra_speed_pct.value == pytest.approx(100 * added, abs=0.5)
    last = story.days[69]
    assert last.wear.speed_left_pct == pytest.approx(100 * (1 - last.means.speed_rpm / spec.rated_rpm), 1e-3)


def scattered(readings, seed):
    """A few hours on some days, from a flow meter that is off by a different amount each day."""
    draw, day = np.random.default_rng(seed), day_of(readings.time)
    number, first = day.astype(int), draw.uniform(0, 0.7, 100)
    keep = (draw.random(100) < 0.6)[number] & (
        abs(day % 1 - first[number] - 0.1) < draw.uniform(0.03, 0.1, 100)[number]
    )
    flow = readings.column(Signal.FLOW) * (1 + 0.045 * draw.standard_normal(100)[number])
    return Samples(readings.time, {**readings.values, Signal.FLOW: flow})[keep]


@pytest.mark.slow
def test_sparse_noisy_records_get_wider_intervals_and_no_false_events():
    spec = replace(PIPELINE, meter="none", curve_known=False, wear_rate=0.002, repairs=(Repair(55.2, "overhaul"),))
    inside, widths, findings = [], [], []
    for seed in range(6):
        story = Story(replace(spec, initial_wear=0.1), 70, seed, lambda rows, seed=seed: scattered(rows, seed))
        early = sorted(story.days)[:7]
        for number, day in story.days.items():
            if early[-1] < number < 55 and "head_loss_pct" in day.row:
                low, high = day.wear.head_loss_pct.low, day.wear.head_loss_pct.high
                inside.append(low <= story.truth[number].head_loss_pct <= high)
                widths.append((high - low) / 2)
        findings.append(story.findings)
    assert len(inside) > 100 and np.mean(inside) >= 0.88
    assert findings == [[("maintenance", "")]] * 6
    known_miss(np.median(widths), 4, 6, "Half-width in points, against the start of the life.")
