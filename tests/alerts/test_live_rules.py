import math

import pytest

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.signals import Quality
from tests.alerts.rig import HOOK, HOUR_S, MINUTE_S, STOPPED

SUMP = "low_sump"


def test_low_sump_waits_for_its_delay_and_clears_past_its_deadband(rig):
    rig.force(sump_level=lambda _: 6)
    assert rig.heard(9 * MINUTE_S) == []
    ((_, notice),) = rig.run(2 * MINUTE_S)
    assert notice.message.startswith("P-101's sump level has been under 10 % for 10 min, and is now 6 %.")
    rig.force(sump_level=lambda _: 13)
    assert rig.heard(30 * MINUTE_S) == []
    rig.force(sump_level=lambda _: 16)
    assert rig.heard(11 * MINUTE_S) == [("cleared", SUMP)]


def test_a_level_that_swings_all_day_ends_as_one_alarm(rig):
    rig.force(sump_level=lambda seconds: 20 + 18 * math.sin(2 * math.pi * seconds / HOUR_S))
    assert [event for event, _ in rig.heard(20 * HOUR_S, step=120)] == ["raised", "cleared", "raised"]


def test_a_stopped_or_starting_pump_raises_nothing(rig):
    rig.force(**STOPPED, sump_level=lambda _: 1, density=0.0)
    rig.qualities["P-101", "discharge_pressure"] = Quality.BAD
    assert rig.heard(3 * HOUR_S, step=120) == []
    rig.forced, rig.qualities = {("P-101", "sump_level"): lambda _: 1}, {}
    assert rig.heard(20 * MINUTE_S) == []
    assert rig.heard(10 * MINUTE_S) == [("raised", SUMP)]


def test_a_stop_does_not_clear_until_it_has_lasted_a_day(make_rig):
    rig = make_rig(HOOK + '[alerts]\nremind_after = "0 s"\n')
    rig.force(sump_level=lambda _: 1)
    rig.run(12 * MINUTE_S)
    rig.force(**STOPPED)
    assert rig.heard(23 * HOUR_S, step=1800) == []
    assert rig.heard(2 * HOUR_S, step=1800) == [("cleared", SUMP)]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ('motor_overload = { limit = "30 %" }', "loaded above 30 % of its rating for 10 min"),
        ('low_npsh = { limit = "100 ft" }', "NPSH margin has been under 30.5 m for 15 min"),
        ('deposition = { limit = "200 %" }', "deposition velocity has been under 200 %"),
        ('low_sump = { limit = "4.4 m", delay = "2 min" }', "under 4.4 m for 2 min"),
    ],
)
def test_a_pumps_own_limit_applies_to_it_alone(make_rig, rule, words):
    rig = make_rig(f"{HOOK}[pumps.B.alerts]\n{rule}\n", pumps=("A", "B"))
    ((_, notice),) = rig.run(17 * MINUTE_S)
    assert (notice.pump, notice.kind) == ("B", rule.split()[0])
    assert words in notice.message
    rig.restart(f"{HOOK}[pumps.B.alerts]\n{rule.split()[0]} = {{ enabled = false }}\n")
    assert (rig.heard(MINUTE_S), rig.open()) == ([], [])


def test_long_running_at_low_flow(rig):
    rig.force(flow=lambda _: 0.6 * rig.usual["P-101"]["flow"][0])
    assert rig.heard(23 * HOUR_S, step=1800) == []
    ((_, notice),) = rig.run(2 * HOUR_S, step=1800)
    assert "outside its preferred region (70 % to 120 % of best-efficiency flow) for 24 h" in notice.message


def test_an_instrument_known_to_lie_raises_no_process_alert(rig):
    rig.store([Event(EventKind.INSTRUMENT_FAULT, rig.now, None, verbatim("It reads low."), "sump_level")])
    rig.force(sump_level=lambda _: 1)
    assert rig.heard(20 * MINUTE_S) == [("raised", "instrument_fault")]


def lost_event(rig, signal):
    return Event(
        EventKind.SIGNAL_LOST, rig.now - 3_600_000, None, verbatim(f"P-101: {signal} is lost, says the engine."), signal
    )


def test_a_lost_signal_alerts_in_minutes_and_the_engine_does_not_double_it(rig):
    rig.qualities["P-101", "density"] = Quality.BAD
    ((_, notice),) = rig.run(6 * MINUTE_S)
    assert "the density signal has been unreadable (bad) for 5 min" in notice.message
    rig.store([lost_event(rig, "density")])
    assert rig.heard(10 * MINUTE_S) == []
    rig.qualities.clear()  # The engine's event stays open until the day ends.
    assert rig.heard(2 * HOUR_S, step=60) == [("cleared", "signal_lost")]


def test_an_impossible_reading_is_lost(rig):
    rig.force(discharge_pressure=lambda _: 1e6)
    ((_, notice),) = rig.run(6 * MINUTE_S)
    assert "discharge pressure signal has been out of range" in notice.message


def test_a_value_typed_in_every_few_hours_is_not_frozen(rig):
    for shift in range(14):
        rig.force(density=rig.usual["P-101"]["density"][0] * (1 + shift / 1000))
        assert rig.heard(4 * HOUR_S, step=600) == []


def test_a_signal_that_freezes_stays_lost_over_a_restart(rig):
    rig.run(30 * MINUTE_S)
    rig.force(sump_level=55.0)
    ((_, notice),) = rig.run(27 * MINUTE_S)
    assert "sump level signal has been frozen for 25 min" in notice.message
    rig.restart()
    assert rig.heard(HOUR_S, step=60) == []
    rig.forced.clear()
    assert rig.heard(7 * MINUTE_S) == [("cleared", "signal_lost")]


def test_the_engine_finds_what_was_frozen_before_the_start(rig):
    rig.force(density=rig.usual["P-101"]["density"][0])
    rig.store([lost_event(rig, "density"), lost_event(rig, "current")])
    ((_, notice),) = rig.run(10 * MINUTE_S)
    assert notice.message.startswith("P-101: density is lost, says the engine.")
