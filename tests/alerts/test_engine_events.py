"""The rules on the engine's events and finished days."""

from dataclasses import replace

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.time import DAY_MS
from slurrywatch.store import maintenance_entries
from tests.alerts.rig import DAY_S, days_with, wear


def test_wear_is_told_once_however_it_is_reworded_moved_or_restarted(rig):
    warning = wear(rig)
    rig.store([warning])
    ((_, first),) = rig.run(60)
    warning = replace(warning, start=warning.start + DAY_MS, message=verbatim("P-101 has lost 7.6 % of head."))
    rig.store([warning])
    rig.restart()
    assert rig.heard(60) == []
    assert [alarm.message for alarm in rig.open()] == [warning.message]
    limit = wear(rig, EventKind.WEAR_LIMIT)
    rig.store([warning, limit])
    ((_, second),) = rig.run(60)
    assert (second.kind, second.severity, second.replaces) == ("wear_limit", "critical", first.event_id)
    rig.store([replace(warning, end=rig.now), replace(limit, end=rig.now)])
    ((_, third),) = rig.run(60)
    assert (third.event, third.event_id, rig.open()) == ("cleared", second.event_id, [])


def test_imported_history_tells_only_what_is_open(rig):
    past = [Event(kind, rig.now - 3 * DAY_MS, rig.now - DAY_MS, verbatim("Over.")) for kind in EventKind]
    rig.store([*past, wear(rig), wear(rig, EventKind.WEAR_LIMIT)])
    assert rig.heard(600) == [("raised", "wear_limit")]


def test_a_repair_while_watching_is_told_once(rig):
    rig.run(2 * DAY_S, step=DAY_S)
    repair = Event(EventKind.MAINTENANCE, rig.now - DAY_MS, rig.now, verbatim("P-101 regained 8 % of head."))
    rig.store([repair])
    assert rig.heard(60) == [("raised", "maintenance")]
    rig.store([replace(repair, start=repair.start + DAY_MS)])
    rig.restart()
    assert rig.heard(3 * DAY_S, step=DAY_S) == []


def test_the_speed_reserve_needs_three_days_and_wear(rig):
    for left, extra, heard in [
        ([0, 0, 0], [0, 0, 0], []),
        ([5, 1, 1], [4, 4, 4], []),
        ([1, 1, 1], [4, 4, 4], [("raised", "speed_reserve")]),
        ([3, 3, 3], [4, 4, 4], []),
        ([9, 9, 9], [0, 0, 0], [("cleared", "speed_reserve")]),
    ]:
        rig.store(days=days_with(rig, speed_left_pct=left, extra_speed_pct=extra))
        assert rig.heard(600, step=300) == heard


def test_a_rebuild_that_is_logged_while_watching_ends_the_wear_alert_within_seconds(rig):
    rig.store([wear(rig)], days_with(rig, head_loss_pct=[7.4]))
    assert rig.heard(60) == [("raised", "wear_warning")]
    maintenance_entries.add(rig.db, "P-101", MaintenanceEntry(rig.now, MaintenanceKind.OVERHAUL))
    assert rig.heard(10, step=5.0) == [("cleared", "wear_warning")]
