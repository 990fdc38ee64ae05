"""Decisions that later days overturn, hindsight, and a record longer than hindsight reaches."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.results import Results
from slurrywatch_sim.spec import Drift, Fault, Repair
from tests.analysis.wear.stories import CYCLONES, PIPELINE, Story, words
from tests.plants import simulate
from tests.wear_trials import day_of

BARE = replace(CYCLONES, meter="none", wear_rate=0.002, cyclone_scatter=0.07, without=("cyclones_open",))


def reviews(spec, days, every=1, step=900, seed=0):
    """Gives the engine and what it newly finds, every so many days."""
    _, pump, readings = simulate(spec, days, step, seed)
    samples, engine, rows = pump.to_si(readings), Engine([pump.model], "UTC"), every * 86400 // step
    for first in range(0, len(samples), rows):
        yield engine, engine.run({pump.id: [samples[first : first + rows]]})[pump.id]


def test_a_gauge_that_passed_for_a_rebuild_is_named_once_it_reads_true_again():
    # The gauge reads high from a stop on, by about as much as the worn pump has lost. In this noise the evidence
    # is slight: on some other seeds the gauge's return passes for a sudden loss instead.
    spec = replace(BARE, repairs=(Repair(40.3, "clearance"),), clearance_share=0)
    spec = replace(spec, faults=(Fault("discharge_pressure", 40.5, 50.5, 1.22),))
    found, kinds_by_day = Results(), []
    for _, news in reviews(spec, 60, seed=2):
        found.extend(news)
        kinds_by_day.append({event.kind for event in found.events} & {"maintenance", "instrument_fault"})
    assert kinds_by_day[48] == {"maintenance"}
    assert kinds_by_day[-1] == {"instrument_fault"}
    assert any(kind == "maintenance" for _, kind, _ in found.withdrawn)
    assert found.days[-1].wear.head_loss_pct.value > 9
    assert found.days[45].wear.head_loss_pct.value < 4 < 7 < found.days[45].wear.head_loss_pct_hindsight.value


def test_hindsight_shows_the_wear_that_a_record_began_with():
    story = Story(replace(CYCLONES, initial_wear=0.06, repairs=(Repair(25.3, "overhaul"),)), 45)
    wear = story.days[10].wear
    assert wear.head_loss_pct.value == pytest.approx(1, abs=0.7)
    assert wear.head_loss_pct_hindsight.value == pytest.approx(7, abs=1)
    assert story.evidence["baseline"]["reference"] == "new"


def test_a_drifting_densitometer_is_zeroed_on_flush_water_and_reported():
    spec = replace(PIPELINE, wear_rate=0.0005, flush_minutes=45, stops_per_week=2, drifts=(Drift("density", -0.012),))
    story = Story(spec, 150, step=300)
    (event,) = story.events("instrument_fault")
    assert (event.signal, event.end) == ("density", None)
    assert "low. It drifted there slowly" in words(event)
    # Taken as read, the density would by now hide 6 of the 7 points.
    # Flush water cannot tell a gain from an offset, so a part of the drift stays in the figure.
    assert story.worst_error(range(140, 150)) < 2.5
    assert story.days[149].wear.head_loss_pct.value > 4


def test_a_warning_opens_on_risk_and_does_not_flap_in_rough_ore():
    story = Story(replace(BARE, ore_swing=0.025), 70)
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    (warning,) = story.events("wear_warning")
    assert reached - 35 < day_of(warning.start) < reached - 7
    assert warning.end is None


@pytest.mark.slow
def test_a_long_record_stays_bounded_and_its_restarts_equal_a_replay():
    repairs = tuple(Repair(day + 0.3, "overhaul") for day in range(90, 760, 90))
    spec = replace(CYCLONES, repairs=repairs, faults=(Fault("flow", 175.4, 190.5, 0.88),))
    found, sizes = Results(), []
    for engine, news in reviews(spec, 760, every=38, step=3600):
        found.extend(news)
        sizes.append(len(pickle.dumps(engine)))
    ((engine_at_once, at_once),) = reviews(spec, 760, every=760, step=3600)
    assert (found.days, found.events) == (at_once.days, at_once.events)
    assert engine.evidence(spec.id) == engine_at_once.evidence(spec.id)
    starts = [day_of(event.start) for event in found.events if event.kind == "maintenance"]
    assert starts == pytest.approx([repair.day for repair in repairs], abs=0.2)
    assert [event.signal for event in found.events if event.kind == "instrument_fault"] == ["flow"]
    assert len(engine.evidence(spec.id)["lives"]) == len(repairs) + 1
    assert np.max(sizes[10:]) < 1.25 * np.max(sizes[:10])
