"""Who is told what and when: routes, reminders and the weekly summary."""

from dataclasses import replace

import pytest

from slurrywatch.errors import UserError
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.time import DAY_MS
from slurrywatch.store import alarms
from tests.alerts.rig import DAY_S, HOOK, HOUR_S, days_with, wear


def test_reminders_thin_out_and_end_with_an_acknowledgement(rig):
    rig.store([wear(rig)])
    sent = [notice for _, notice in rig.run(24 * DAY_S, step=DAY_S)]
    assert [int(notice.time[8:10]) - 2 for notice in sent] == [0, 1, 3, 7, 15, 23]
    assert (len({notice.event_id for notice in sent}), len({notice.notice_id for notice in sent})) == (1, 6)
    alarms.acknowledge(rig.db, rig.open()[0].id, "Ana", rig.now)
    assert rig.heard(20 * DAY_S, step=DAY_S) == []


def test_routing_by_severity_and_pump_and_a_channel_added_later(make_rig):
    tables = f'{HOOK}name = "sms"\nseverity = "critical"\n{HOOK}name = "b"\npumps = ["B"]\n'
    rig = make_rig(tables, pumps=("A", "B"))
    rig.store([wear(rig, EventKind.WEAR_LIMIT)], pump="A")
    rig.store([wear(rig)], pump="B")
    assert [(channel, notice.pump) for channel, notice in rig.run(60)] == [("notify:sms", "A"), ("notify:b", "B")]
    rig.restart(tables + HOOK)
    assert [channel for channel, _ in rig.run(60)] == ["notify:json"] * 2


def lost(head, wear_kwh):
    """Three days of it."""
    values = {"head_loss_pct": head, "head_loss_pct_low": head - 0.6, "head_loss_pct_high": head + 0.6}
    values |= {"energy_lost_kwh": 900, "energy_lost_wear_kwh": wear_kwh, "energy_lost_wear_kwh_low": wear_kwh - 100}
    return {name: [value] * 3 for name, value in values.items()}


def test_the_weekly_summary_comes_once_with_the_pages_verdicts_worst_first(make_rig):
    rig = make_rig(HOOK + 'weekly_digest = "Monday 07:00"\n', pumps=("A", "B", "C", "D"))  # It starts on a Saturday.
    assert rig.heard(54 * HOUR_S, step=6 * HOUR_S) == []
    rig.store(days=days_with(rig, **lost(0.2, 30)), pump="A")
    rig.store(days=days_with(rig, **lost(8.4, 612), days_to_limit=[16, 15, 14]), pump="B")
    damage = Event(EventKind.SUDDEN_LOSS, rig.now - DAY_MS, None, verbatim("D: head fell."))
    rig.store([damage], days_with(rig, **lost(12, 0)), pump="D")
    (summary,) = (notice for _, notice in rig.run(2 * HOUR_S, step=HOUR_S) if notice.event == "digest")
    assert summary.message.splitlines() == [
        "B: Plan a wet-end rebuild. It has lost 8.4 % of head (7.8 to 9.0). At this rate"
        " it reaches the 10 % limit around 16 Mar 2025 (16 Mar at the earliest). Earlier wear is unknown."
        " Wear wastes 610 kWh a day.",
        "D: Inspect the pump: it lost performance too fast for wear."
        " It has lost 12.0 % of head (11.4 to 12.6), against a limit of 10 %. Earlier wear is unknown.",
        "C: No steady running has been recorded. Figures begin after 7 days with half an hour of steady running.",
        "A: Nothing is wrong so far, but the pump has not been seen as new. It has no measurable loss of head: at most"
        " 0.8 %, against a limit of 10 %. Earlier wear is unknown. The maker's curve for its duty could settle it."
        " So would its next rebuild, or history back to its last one, set as last_rebuild.",
        "",
        "Open alerts:",
        "D sudden loss of head: warning, unacknowledged",
    ]
    rig.store(pump="D")
    assert rig.heard(HOUR_S, step=HOUR_S) == [("cleared", "sudden_loss")]
    rig.restart()
    assert rig.heard(8 * DAY_S, step=DAY_S) == [("digest", "")]


def test_the_comment_of_an_acknowledgement_goes_out_with_the_cleared_notice(rig):
    damage = Event(EventKind.SUDDEN_LOSS, rig.now - DAY_MS, None, verbatim("Head fell."))
    rig.store([damage])
    rig.run(60)
    number = rig.open()[0].id
    alarms.acknowledge(rig.db, number, "Ana", rig.now, "WO {7}\nraised")
    with pytest.raises(UserError, match="Ana has acknowledged"):
        alarms.acknowledge(rig.db, number, "Ben", rig.now, "Another")
    rig.store([replace(damage, end=rig.now)])
    ((_, notice),) = rig.run(HOUR_S, step=60)
    assert (notice.event, notice.acknowledged_by, notice.comment) == ("cleared", "Ana", "WO {7} raised")
    assert notice.message.endswith("WO {7} raised")
