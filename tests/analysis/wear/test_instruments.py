from dataclasses import replace

import pytest

from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch_sim.spec import Fault, Repair
from tests.analysis.wear.stories import CYCLONES, PIPELINE, Story, at, known_miss, scaled, words
from tests.wear_trials import day_of


@pytest.mark.parametrize("signal", ["flow", "discharge_pressure", "density", "speed", "current"])
@pytest.mark.parametrize("gain", [0.9, 1.15])
def test_a_lying_instrument_is_named_timed_and_allowed_for(signal, gain):
    story = Story(replace(CYCLONES, faults=(Fault(signal, 20.4, 26.6, gain),)), 34)
    (event,) = story.events("instrument_fault", "maintenance", "sudden_loss", "wear_warning")
    assert event.signal == signal
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((20.4, 26.6), abs=0.3)
    assert ("high" if gain > 1 else "low") in words(event)
    assert story.days[24].wear.suspect_signals == signal
    for name in ("head_loss_pct", "efficiency_loss_pct"):  # Meanwhile a figure is empty, or holds the truth.
        assert story.holds_truth([day for day in range(20, 28) if name in story.days[day].row], name)
    assert story.worst_error([*range(8, 20), *range(28, 34)]) < 0.7


def test_a_bad_current_clamp_leaves_head_loss_alone():
    story = Story(replace(CYCLONES, faults=(Fault("current", 20.4, 28, 0.88),)), 30)
    assert story.worst_error(range(8, 30)) < 0.6


def test_a_bias_that_stays_is_corrected_for_and_the_limit_is_still_found():
    story = Story(replace(CYCLONES, wear_rate=0.0015, faults=(Fault("discharge_pressure", 20.4, 999, 1.2),)), 80)
    (event,) = story.events("instrument_fault")
    assert event.end is None and "recalibration" in words(event)
    assert story.holds_truth(range(21, 80))
    assert story.events("wear_limit")
    error = story.worst_error(range(35, 80))
    known_miss(error, 1, 1.45, "Points; the fault's size is known only from one step.")


def test_a_creeping_bias_is_taken_back_out_of_the_trend():
    story = Story(CYCLONES, 62, spoil=lambda rows: scaled(rows, "flow", [30, 42, 52, 52.01], [1, 0.88, 0.88, 1]))
    (event,) = story.events("instrument_fault", "wear_warning", "sudden_loss")
    assert event.signal == "flow"
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((31, 52), abs=3)
    assert story.worst_error(range(55, 62), "efficiency_loss_pct") < 0.8


def test_a_drift_too_slow_to_see_is_not_made_permanent_when_it_is_put_right():
    spec = replace(CYCLONES, wear_rate=0.0002)
    drift = ([10, 110, 110.01], [1, 0.88, 1])
    story = Story(spec, 130, spoil=lambda rows: scaled(rows, "discharge_pressure", *drift))
    assert story.findings == [("instrument_fault", "discharge_pressure")]
    assert story.events("instrument_fault")[0].end is not None
    assert story.holds_truth(range(115, 130))
    error = story.worst_error(range(115, 130))
    known_miss(error, 0.8, 0.95, "Points.")


def test_two_instruments_at_once_are_both_named_and_raise_no_wear_alert():
    story = Story(replace(CYCLONES, faults=(Fault("flow", 25.4, 33, 0.85), Fault("current", 25.4, 33, 0.8))), 42)
    events = story.events("instrument_fault", "wear_warning", "wear_limit")
    assert {event.signal: day_of(event.end) for event in events} == pytest.approx({"flow": 33, "current": 33}, abs=0.5)


def test_what_the_evidence_cannot_separate_is_said():
    story = Story(replace(PIPELINE, meter="none", faults=(Fault("speed", 25.4, 31, 1.04),)), 30)
    (event,) = story.events("instrument_fault", "sudden_loss")
    assert "speed" in words(event) and "damage" in words(event)


def test_an_instrument_mended_during_a_repair_gives_both_events():
    spec = replace(CYCLONES, faults=(Fault("flow", 34.4, 40.3, 0.88),), repairs=(Repair(40.2, "overhaul"),))
    story = Story(spec, 50)
    assert story.findings == [("instrument_fault", "flow"), ("maintenance", "")]
    assert story.worst_error(range(43, 50)) < 0.7


@pytest.mark.parametrize("fault", [Fault("flow", 20.4, 45.5, 0.88), Fault("flow", 0, 45.5, 0.9)])
def test_a_logged_recalibration_closes_the_fault_and_raises_no_other(fault):
    story = Story(
        replace(CYCLONES, faults=(fault,)), 58, work=[MaintenanceEntry(at(45), MaintenanceKind.RECALIBRATION, "flow")]
    )
    assert [day_of(event.end) for event in story.events("instrument_fault")] == [45] * (fault.start > 0)
    assert story.holds_truth(range(48, 58), "efficiency_loss_pct")
    error = story.worst_error(range(48, 58), "efficiency_loss_pct")
    if fault.start == 0:
        known_miss(error, 1, 1.6, "Points, after a meter that was wrong from the start.")
    assert error < 1
