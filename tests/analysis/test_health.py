from datetime import date, timedelta

import pytest

from slurrywatch.analysis.health import State, judge
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.pump import WearSettings
from slurrywatch.text.sentences import Locale, sentence

TODAY, WEAR = date(2026, 2, 12), WearSettings()


def day(age=0, loss=None, half_width=0.6, **values):
    if loss is not None:
        values.update(head_loss_pct=loss, head_loss_pct_low=loss - half_width, head_loss_pct_high=loss + half_width)
    return Day.from_row(TODAY - timedelta(age), {"flow_m3_h": 2000.0, **values})


def verdict(days, events=()):
    return sentence(judge(WEAR, days, events, TODAY).verdict, Locale())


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
        ([day(0, 2.0, head_vs_maker_pct=86.0)], [], "healthy", "14 % below the maker's curve"),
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
    assert judge(WEAR, days, events, TODAY).state == state
    assert words in verdict(days, events)


def test_a_warning_gives_dates():
    last = day(0, 7.4, days_to_limit=30.0, days_to_limit_low=18.0, days_to_limit_high=46.0)
    assert verdict([last], [event("wear_warning")]) == (
        "Plan a wet-end rebuild by 14 Mar 2026. It has lost 7.4 % of head (6.8 to 8.0). "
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
    judged = [judge(WEAR, days, [], TODAY) for days in [*fleet, [day(0, 3.0)], [day(0, 1.0)]]]
    assert sorted(judged[3:] + judged[:3], key=lambda health: health.urgency) == judged
    assert [state.rank for state in State] == [5, 4, 3, 2, 1, 0]
