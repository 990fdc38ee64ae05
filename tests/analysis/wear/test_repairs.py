from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.circuit import Circuit
from slurrywatch_sim.spec import Repair
from tests.analysis.wear.stories import CYCLONES, PIPELINE, Story, at
from tests.wear_trials import day_of


@pytest.mark.parametrize("kind", ["overhaul", "impeller", "clearance"])
def test_a_repair_is_found_and_the_baseline_stays(kind):
    story = Story(replace(CYCLONES, wear_rate=0.0015, clearance_share=0.4, repairs=(Repair(40.3, kind),)), 50)
    (event,) = story.events("maintenance", "instrument_fault")
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((40.3, 40.72), abs=0.05)
    assert story.worst_error(range(42, 50)) < 0.7
    assert story.evidence["baseline"]["start"] == "2025-03-01"


def test_a_pump_that_began_worn_gets_a_new_baseline():
    story = Story(replace(CYCLONES, initial_wear=0.08, repairs=(Repair(20.3, "overhaul"),)), 45, baseline_from=20.7)
    assert "new baseline" in sentence(story.events("maintenance")[0].message, Locale())
    assert story.worst_error(range(28, 45)) < 0.6


@pytest.mark.parametrize("logged_day", [30.0, 30.5, 30.9, 32.0])
def test_a_logged_overhaul_gives_one_event_and_a_new_baseline_however_roughly_dated(logged_day):
    spec, work = (
        replace(CYCLONES, repairs=(Repair(30.3, "overhaul"),)),
        [MaintenanceEntry(at(logged_day), MaintenanceKind.OVERHAUL)],
    )
    story = Story(spec, 50, work=work, baseline_from=30.7)
    (event,) = story.events("maintenance")
    assert day_of(event.start) == pytest.approx(30.3, abs=0.05) and "An overhaul was logged" in sentence(
        event.message, Locale()
    )
    assert story.worst_error(range(40, 50)) < 0.6
    assert story.evidence["baseline"]["start"] >= "2025-03-31"


def test_an_adjustment_just_after_an_overhaul_does_not_rename_it():
    work = [
        MaintenanceEntry(at(20), MaintenanceKind.OVERHAUL, note="new liners"),
        MaintenanceEntry(at(22), MaintenanceKind.CLEARANCE),
    ]
    (event,) = Story(replace(CYCLONES, repairs=(Repair(20.3, "overhaul"),)), 28, work=work).events("maintenance")
    assert "An overhaul was logged. The log says: new liners." in sentence(event.message, Locale())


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
    assert "days_to_limit" not in story.days[64].row


def test_the_forecast_follows_a_change_of_rate():
    story = Story(replace(CYCLONES, wear_rate=0.0005, wear_change=(40, 4), stops_per_week=0), 85)
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    assert story.days[39].wear.days_to_limit.value > 100
    assert story.days[58].wear.days_to_limit.value == pytest.approx(reached - 58, rel=0.25)


def test_the_forecast_counts_calendar_days_for_a_pump_that_often_stands():
    story = Story(replace(CYCLONES, wear_rate=0.0018, stops_per_week=14), 100)
    reached = min(day for day, wear in story.truth.items() if wear.head_loss_pct >= 10)
    assert np.mean([day.means.hours_running for day in story.days.values()]) < 19
    assert story.days[reached - 30].wear.days_to_limit.value == pytest.approx(30, rel=0.25)


def disturb(monkeypatch, extra_wear):
    """Adds `extra_wear(day, days since the last stop)` to the simulated impeller's."""
    step = Circuit._step

    def disturbed(circuit, *arguments):
        extra = extra_wear(circuit.day, circuit.day - max(circuit._last_restart, 0))
        circuit._impeller += extra
        state = step(circuit, *arguments)
        circuit._impeller -= extra
        return state

    monkeypatch.setattr(Circuit, "_step", disturbed)


def test_sudden_damage_is_reported_as_such_and_counted(monkeypatch):
    disturb(monkeypatch, lambda day, _: 0.06 * (day > 25.4))
    story = Story(replace(PIPELINE, wear_rate=0.0005), 40)
    assert story.findings == [("sudden_loss", "")]
    assert story.worst_error(range(27, 40)) < 1


@pytest.mark.parametrize(("rate", "stops_per_week"), [(0.05, 7), (0.02, 3)])
def test_fouling_that_each_restart_clears_is_neither_wear_nor_repair(monkeypatch, rate, stops_per_week):
    disturb(monkeypatch, lambda _, running: min(rate * running, 0.08))
    story = Story(replace(PIPELINE, wear_rate=0, stops_per_week=stops_per_week), 70)
    assert not story.events("wear_limit", "wear_warning", "maintenance")
