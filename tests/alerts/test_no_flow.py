from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.signals import Quality
from slurrywatch.store import maintenance_entries
from tests.alerts.rig import HOOK, HOUR_S, MINUTE_S, STOPPED


def test_a_blocked_line_is_critical_within_minutes_of_a_start_and_blames_no_wiring(rig):
    rig.run(HOUR_S, step=60)
    rig.force(**STOPPED)
    rig.run(5 * MINUTE_S)
    rig.forced = {("P-101", "flow"): 0.0, ("P-101", "current"): lambda _: 0.6 * rig.usual["P-101"]["current"][0]}
    ((_, notice),) = rig.run(6 * MINUTE_S)
    assert (notice.kind, rig.open()[0].severity) == ("no_flow", "critical")
    assert "blocked" in notice.message and "failed flow meter" in notice.message
    assert rig.heard(HOUR_S, step=60) == []
    rig.qualities["P-101", "flow"] = Quality.BAD
    assert rig.heard(3 * MINUTE_S) == []
    rig.qualities = {}
    rig.force(**STOPPED)
    assert rig.heard(2 * MINUTE_S) == [("cleared", "no_flow")]


def test_a_meter_that_stuck_during_a_stop_is_a_lost_signal(rig):
    rig.run(10 * MINUTE_S)
    rig.force(**STOPPED)
    rig.run(5 * MINUTE_S)
    rig.forced = {("P-101", "flow"): 0.0}
    assert rig.heard(10 * MINUTE_S) == [("raised", "signal_lost")]


def test_starts_against_a_shut_valve_and_a_pump_on_standby_raise_nothing(rig):
    for _ in range(3):
        rig.forced = {("P-101", "flow"): 0.0}
        assert rig.heard(3 * MINUTE_S) == []
        rig.force(current=0.0)  # The speed's set-point and the header's pressure stay.
        assert rig.heard(10 * MINUTE_S) == []


def test_the_rule_can_be_turned_off_which_ends_its_alarm(rig):
    rig.force(flow=0.0)
    assert rig.heard(6 * MINUTE_S) == [("raised", "no_flow")]
    rig.restart(HOOK + "[alerts]\nno_flow = { enabled = false }\n")
    rig.run(10 * MINUTE_S)
    assert rig.open() == []


def test_the_preferred_region_follows_a_logged_impeller(make_rig):
    rig = make_rig(HOOK + '[alerts]\noutside_region = { delay = "2 min" }\n')
    assert rig.heard(5 * MINUTE_S) == []
    diameter = 0.7 * rig.config.pump("P-101").model.impeller_diameter
    entry = MaintenanceEntry(rig.now, MaintenanceKind.IMPELLER, impeller_diameter=diameter)
    maintenance_entries.add(rig.db, "P-101", entry)
    assert ("raised", "outside_region") in rig.heard(5 * MINUTE_S)
