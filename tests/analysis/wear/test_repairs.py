from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch_sim.spec import Damage, Repair
from slurrywatch_sim.wear_truth import true_events
from tests.analysis.wear.stories import CYCLONES, PIPELINE, Story, at, known_miss, scaled, words
from tests.wear_trials import day_of


@pytest.mark.parametrize("kind", ["overhaul", "impeller", "clearance"])
def test_a_repair_is_found_and_the_baseline_stays(kind):
    story = Story(replace(CYCLONES, wear_rate=0.0015, clearance_share=0.4, repairs=(Repair(40.3, kind),)), 50)
    (event,) = story.events("maintenance", "instrument_fault")
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((40.3, 40.72), abs=0.05)
    assert story.evidence["baseline"]["start"] == "2025-03-01"
    assert story.holds_truth(range(42, 50))
    error = story.worst_error(range(42, 50))
    if kind == "impeller":
        known_miss(error, 0.7, 0.85, "Points; the wear that is left is inferred from power.")
    assert error < 0.7


def test_a_pump_that_began_worn_gets_a_new_baseline():
    story = Story(replace(CYCLONES, initial_wear=0.08, repairs=(Repair(20.3, "overhaul"),)), 45, baseline_from=20.7)
    assert "new baseline" in words(story.events("maintenance")[0])
    assert story.worst_error(range(28, 45)) < 0.6


@pytest.mark.parametrize("logged_day", [30.0, 30.5, 30.9, 32.0])
def test_a_logged_overhaul_gives_one_event_and_shows_the_pump_as_new_however_roughly_dated(logged_day):
    spec, work = (
        replace(CYCLONES, repairs=(Repair(30.3, "overhaul"),)),
        [MaintenanceEntry(at(logged_day), MaintenanceKind.OVERHAUL)],
    )
    story = Story(spec, 50, work=work, baseline_from=30.7)
    (event,) = story.events("maintenance")
    assert day_of(event.start) == pytest.approx(30.3, abs=0.05) and "An overhaul was logged" in words(event)
    assert story.worst_error(range(40, 50)) < 0.6
    assert story.evidence["baseline"]["reference"] == "new"


def test_an_adjustment_just_after_an_overhaul_does_not_rename_it():
    work = [
        MaintenanceEntry(at(20), MaintenanceKind.OVERHAUL, note="new liners"),
        MaintenanceEntry(at(22), MaintenanceKind.CLEARANCE),
    ]
    (event,) = Story(replace(CYCLONES, repairs=(Repair(20.3, "overhaul"),)), 28, work=work).events("maintenance")
    assert "An overhaul was logged. The log says: new liners." in words(event)


def test_lives_count_days_hours_tonnes_and_what_the_repair_won_back():
    story = Story(replace(CYCLONES, wear_rate=0.0015, repairs=(Repair(40.3, "overhaul"),)), 60)
    first, second = story.evidence["lives"]
    assert (first["days"], second["days"]) == pytest.approx((40.3, 19.3), abs=0.1)
    for name in ("hours_running", "solids_t"):
        total = sum(day.row[name] for day in story.days.values())
        assert first[name] + second[name] == pytest.approx(total, rel=0.01)
    lost = story.truth[39].head_loss_pct - story.truth[0].head_loss_pct
    assert first["head_loss_pct_per_30_days"] == pytest.approx(lost * 30 / 39, abs=0.5)
    assert first["head_won_back_pct"] == pytest.approx(100 * lost / (100 - lost), abs=0.7)
    assert (first["ended_by"], second["ended_by"]) == ("detected", None)


def test_warning_and_limit_open_in_time_and_close_at_the_repair():
    story = Story(replace(CYCLONES, wear_rate=0.002, repairs=(Repair(62.3, "overhaul"),)), 70)
    warning, limit = story.events("wear_warning", "wear_limit")
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    assert day_of(warning.start) == pytest.approx(reached - 19, abs=4)
    assert day_of(limit.start) == pytest.approx(reached + 2, abs=3)
    assert day_of(warning.end) == day_of(limit.end) == pytest.approx(62.72, abs=0.05)
    assert story.days[63].wear.days_to_limit.value == pytest.approx(reached, rel=0.2)


def test_the_forecast_follows_a_change_of_rate():
    story = Story(replace(CYCLONES, wear_rate=0.0005, wear_change=(40, 4), stops_per_week=0), 85)
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    assert story.days[39].wear.days_to_limit.value > 100
    days, true = story.days[58].wear.days_to_limit, reached - 58
    assert days.low < true < days.high
    known_miss(abs(days.value / true - 1), 0.25, 0.4, "Share of the days left; the rate lags.")


def test_the_forecast_counts_calendar_days_for_a_pump_that_often_stands():
    story = Story(replace(CYCLONES, wear_rate=0.0018, stops_per_week=14), 100)
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    assert np.mean([day.means.hours_running for day in story.days.values()]) < 19
    assert story.days[reached - 30].wear.days_to_limit.value == pytest.approx(30, rel=0.25)


def test_sudden_damage_is_reported_as_such_and_counted():
    story = Story(replace(PIPELINE, wear_rate=0.0005, damage=(Damage(25.4, 0.06),)), 45)
    assert story.findings == [("sudden_loss", "")]
    assert story.holds_truth(range(27, 45))
    assert story.worst_error(range(37, 45)) < 1


@pytest.mark.parametrize(("rate", "stops_per_week"), [(0.05, 7), (0.02, 3)])
def test_fouling_that_each_restart_clears_is_neither_wear_nor_repair(rate, stops_per_week):
    story = Story(replace(PIPELINE, wear_rate=0, stops_per_week=stops_per_week, fouling_rate=rate), 70)
    assert not story.events("wear_limit", "wear_warning", "maintenance")


def test_froth_that_comes_and_goes_is_neither_wear_nor_repair():
    spec = replace(CYCLONES, wear_rate=0, froth_per_month=3, froth_gas=0.04, without=("gas_fraction", "flow_quality"))
    story = Story(spec, 90)
    assert sum(event.kind == "froth" for event in true_events(story.plant)) >= 5
    assert not story.events("wear_limit", "wear_warning", "maintenance", "instrument_fault")
    assert np.median([abs(day.wear.head_loss_pct.value) for number, day in story.days.items() if number > 7]) < 1


def test_adjustments_made_while_running_are_repairs_but_end_no_life():
    story = Story(replace(CYCLONES, wear_rate=0.003, clearance_share=0.7, adjust_every=14, stops_per_week=0), 50)
    true_days = [event.start for event in true_events(story.plant) if event.kind == "maintenance"]
    assert len(true_days) >= 3
    assert [day_of(event.start) for event in story.events("maintenance")] == pytest.approx(true_days, abs=1)
    assert len(story.evidence["lives"]) == 1


def test_an_overhaul_that_won_nothing_back_erases_no_wear():
    work = [MaintenanceEntry(at(40), MaintenanceKind.OVERHAUL)]
    story = Story(replace(CYCLONES, wear_rate=0.002), 50, work=work)
    (failed,) = story.events("repair_failed")
    assert failed.end is None
    assert story.worst_error(range(41, 50)) < 1
    assert story.evidence["baseline"]["reference"] == "record_start"


def test_a_smaller_impeller_that_was_logged_is_no_wear():
    def turn_faster(readings):
        return scaled(readings, "speed", [20.4, 20.5], [1, 1 / 0.92])

    spec = replace(PIPELINE, wear_rate=0, repairs=(Repair(20.3, "impeller"),))
    work = [MaintenanceEntry(at(20), MaintenanceKind.IMPELLER, impeller_diameter=0.92 * spec.diameter)]
    story = Story(spec, 35, spoil=turn_faster, work=work)
    assert [event.kind for event in story.results.events] == ["maintenance"]
    assert story.worst_error(range(21, 35)) < 1
