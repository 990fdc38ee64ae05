from datetime import date, timedelta
from math import isnan, nan

import pytest

from slurrywatch.analysis.health import State, judge
from slurrywatch.analysis.reference import Reference
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.pump import WearSettings
from slurrywatch.text import display
from slurrywatch.text.sentences import Locale, sentence

TODAY, WEAR = date(2026, 2, 12), WearSettings()
NEW = Reference(is_new=True)
STOPPED = Day.from_row(TODAY, {"samples": 1440.0, "removed_stopped": 1440.0, "hours_running": 0.0})


def day(age=0, loss=None, half_width=0.6, **values):
    if loss is not None:
        values.update(head_loss_pct=loss, head_loss_pct_low=loss - half_width, head_loss_pct_high=loss + half_width)
    return Day.from_row(TODAY - timedelta(age), {"flow_m3_h": 2000.0, **values})


def verdict(days, events=(), reference=NEW, rebuilt=None):
    return sentence(judge(WEAR, days, events, TODAY, reference, rebuilt).verdict, Locale())


def event(kind, end=None, signal=""):
    return Event(EventKind(kind), 0, end, verbatim(""), signal)


@pytest.mark.parametrize(
    ("days", "events", "state", "words"),
    [
        ([], [], "unknown", "No steady running"),
        ([Day.from_row(TODAY, {"samples": 1440.0})], [], "unknown", "No steady running"),
        ([day(2), day(1), day(0)], [], "learning", "3 of 7 days"),
        ([day(9), day(8)], [], "unknown", "since 4 Feb 2026"),
        ([day(age) for age in range(20, 0, -1)], [], "unknown", "not been enough"),
        (
            [day(0, 2.0)],
            [event("wear_limit", end=5), event("signal_lost")],
            "healthy",
            "lost 2.0 % of head (1.4 to 2.6)",
        ),
        ([day(0, -0.2)], [], "healthy", "no measurable loss of head: at most 0.4 %"),
        ([day(0, -2.0)], [], "healthy", "2.0 % more head than its baseline (1.4 to 2.6)"),
        ([day(0, -0.6)], [], "healthy", "at most 0.1 %"),
        ([day(20, 2.0), STOPPED], [], "healthy", "on standby, and last ran steadily on 23 Jan 2026"),
        ([day(20, 2.0), day(10), STOPPED], [], "unknown", "no wear figure since 23 Jan 2026"),
        ([day(9), day(8), STOPPED], [], "learning", "2 of 7 days"),
        ([day(0, 4.0)], [event("repair_failed")], "check", "won back too little"),
        ([day(0, 11.0)], [event("repair_failed")], "limit", "won back too little"),
        ([day(0)], [event("setup_doubt", signal="power")], "check", "Check the set-up"),
        ([day(0, 11.0)], [event("setup_doubt", signal="power")], "check", "Rebuild the wet end"),
        ([day(0, 11.0)], [event("setup_doubt", signal="speed")], "check", "Wear alerts are held back"),
        ([day(3, 2.0)], [], "healthy", "On 9 Feb 2026 it had lost 2.0 %"),
        ([day(4, 2.0)], [], "unknown", "No steady running has been recorded since 8 Feb 2026"),
        ([day(4, 2.0), day(0)], [], "unknown", "no wear figure since 8 Feb 2026"),
        ([day(0, 4.0, half_width=7)], [], "unknown", "too uncertain"),
        ([day(0, 2.0)], [event("instrument_fault", signal="sump_level")], "check", "sump level reading"),
        ([day(0, 12.0)], [event("sudden_loss")], "check", "Inspect the pump"),
        ([day(0, 8.0)], [], "warning", "Plan a wet-end rebuild."),
        ([day(30, 7.1)], [event("wear_warning")], "warning", "On 13 Jan 2026"),
        ([day(0, 11.0)], [], "limit", "against a limit of 10 %"),
        ([day(0, 9.9)], [event("wear_warning"), event("wear_limit")], "limit", "Rebuild the wet end"),
    ],
)
def test_states_and_their_words(days, events, state, words):
    assert judge(WEAR, days, events, TODAY, NEW).state == state
    assert words in verdict(days, events)


@pytest.mark.parametrize(
    ("is_new", "head_short", "efficiency_short", "loss", "state", "words"),
    [
        (False, nan, nan, 2.0, "unproven", "counted since 21 Jul 2025; earlier wear is unknown"),
        (False, 5, 8, 2.0, "healthy", "No rebuild is needed yet"),
        (False, 8, 8, 2.0, "unproven", "head was 8 % under"),
        (False, 2, 12, 2.0, "unproven", "efficiency was 12 % under"),
        (False, 30, nan, 2.0, "check", "earlier wear, or a wrong set-up: the heights first"),
        (False, 30, nan, None, "check", "head was 30 % under"),
        (False, 2, 22, 2.0, "check", "Check the power reading"),
        (False, 8, 14, 11.0, "limit", "head was 8 % and its efficiency 14 % under"),
        (True, 8, nan, 2.0, "healthy", "head was 8 % under"),
        (True, 30, nan, 2.0, "check", "even when rebuilt"),
    ],
)
def test_healthy_must_be_earned(is_new, head_short, efficiency_short, loss, state, words):
    reference = Reference(is_new, date(2025, 7, 21), head_short, efficiency_short)
    assert judge(WEAR, [day(0, loss)], [], TODAY, reference).state == state
    assert words in verdict([day(0, loss)], reference=reference)


def test_a_pump_on_standby_has_hours_left_and_no_date():
    last = day(20, 7.4, days_to_limit=30.0, running_hours_to_limit=712.0, running_hours_to_limit_low=430.0)
    health = judge(WEAR, [last, STOPPED], [event("wear_warning")], TODAY, NEW)
    assert (health.state, health.standby, health.due, health.hours_left) == ("warning", True, None, 712)
    assert "about 710 running hours left to the 10 % limit (at least 430)" in sentence(health.verdict, Locale())


@pytest.mark.parametrize(
    ("low", "events", "has_past_life", "shown", "has_date"),
    [
        (0.06, [], False, "1.7\u00a0%", True),
        (0.04, [], False, "None seen", False),
        (-0.5, [], False, "None seen", False),
        (-0.5, [event("wear_warning")], False, "None seen", True),
        (-0.5, [], True, "None seen", True),
    ],
)
def test_the_figures_beside_a_verdict_agree_with_it(low, events, has_past_life, shown, has_date):
    last = day(0, 1.7, half_width=1.7 - low, days_to_limit=30.0, running_hours_to_limit=700.0)
    health = judge(WEAR, [last], events, TODAY, NEW, has_past_life=has_past_life)
    words = sentence(health.verdict, Locale())
    assert display.loss(health.head_loss) == shown
    assert ("no measurable loss" in words) == ("at most" in display.likely(health.head_loss)) == (shown == "None seen")
    assert ("around 14 Mar 2026" in words) == (health.due is not None) == (not isnan(health.hours_left)) == has_date
    assert ("past lives" in words) == has_past_life


def test_a_rebuilt_pump_awaits_a_figure_from_a_later_day():
    rebuilt = TODAY - timedelta(1)
    assert verdict([day(1, 11.0)], [event("wear_limit")], rebuilt=rebuilt).startswith("Rebuilt, awaiting data.")
    assert verdict([day(0, 11.0)], [event("wear_limit")], rebuilt=rebuilt).startswith("Rebuild the wet end")


def test_no_range_is_of_one_day():
    last = day(0, 9.7, days_to_limit=1.2, days_to_limit_low=0.8, days_to_limit_high=1.4)
    assert "around 13 Feb 2026 (give or take a day)" in verdict([last])


def test_a_warning_gives_dates():
    last = day(0, 7.4, days_to_limit=30.0, days_to_limit_low=18.0, days_to_limit_high=46.0)
    assert verdict([last], [event("wear_warning")]) == (
        "Plan a wet-end rebuild. It has lost 7.4 % of head (6.8 to 8.0). "
        "At this rate it reaches the 10 % limit around 14 Mar 2026 (2 Mar to 30 Mar)."
    )
    unbounded = day(0, 3.0, days_to_limit=330.0, days_to_limit_low=100.0)
    assert "8 Jan 2027 (23 May 2026 at the earliest)" in verdict([unbounded])


def test_an_old_forecast_is_in_the_past_tense_and_gives_years_that_differ():
    last = day(2, 3.0, days_to_limit=300.0, days_to_limit_low=200.0, days_to_limit_high=400.0)
    assert verdict([last]) == (
        "No rebuild is needed yet. On 10 Feb 2026 it had lost 3.0 % of head (2.4 to 3.6). "
        "That pointed to the 10 % limit around 7 Dec 2026 (29 Aug 2026 to 17 Mar 2027)."
    )


def test_every_faulty_instrument_is_named():
    faults = [event("instrument_fault", signal=signal) for signal in ("flow", "sump_level")]
    assert "Check the flow and the sump level reading, which looks wrong." in verdict([day(0, 2.0)], faults)


def test_worst_first():
    fleet = [[day(0, 11.0)], [day(0, 8.0, days_to_limit=9.0)], [day(0, 9.0, days_to_limit=20.0)], [], [day()]]
    judged = [judge(WEAR, days, [], TODAY, NEW) for days in [*fleet, [day(0, 3.0)], [day(0, 1.0)]]]
    assert sorted(judged[3:] + judged[:3], key=lambda health: health.urgency) == judged
    assert [state.rank for state in State] == [5, 4, 3, 2, 1, 0.5, 0]
