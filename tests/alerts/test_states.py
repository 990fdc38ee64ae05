"""From the engine's findings and the agent's troubles to notices, and what people can do about them."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from slurrywatch.alerts.rules.process_limits import ProcessWatch
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.time import DAY_MS
from slurrywatch.redaction import register_secret
from slurrywatch.store import alarms, outbox
from tests.alerts.rig import HOOK

HOURS, DAYS = 3600, 86400


def wear(rig, kind=EventKind.WEAR_WARNING, message="P-101 has lost 7.4 % of head."):
    return Event(kind, rig.now - 5 * DAY_MS, None, verbatim(message))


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
    rig.run(2 * DAYS, step=DAYS)
    repair = Event(EventKind.MAINTENANCE, rig.now - DAY_MS, rig.now, verbatim("P-101 regained 8 % of head."))
    rig.store([repair])
    assert rig.heard(60) == [("raised", "maintenance")]
    rig.store([replace(repair, start=repair.start + DAY_MS)])
    rig.restart()
    assert rig.heard(3 * DAYS, step=DAYS) == []


def test_an_emptied_store_clears_nothing(rig):
    rig.store([wear(rig)])
    rig.run(60)
    for table in ("alarms", "events", "days"):
        rig.db.execute(f"DELETE FROM {table}")
    assert rig.heard(60) == []
    assert [alarm.kind for alarm in rig.open()] == ["wear_warning"]


def test_reminders_thin_out_and_end_with_an_acknowledgement(rig):
    rig.store([wear(rig)])
    sent = [notice for _, notice in rig.run(24 * DAYS, step=DAYS)]
    assert [int(notice.time[8:10]) - 2 for notice in sent] == [0, 1, 3, 7, 15, 23]
    assert (len({notice.event_id for notice in sent}), len({notice.notice_id for notice in sent})) == (1, 6)
    alarms.acknowledge(rig.db, rig.open()[0].id, "Ana", rig.now)
    assert rig.heard(20 * DAYS, step=DAYS) == []


def test_a_shelf_silences_returns_until_it_ends(rig):
    rig.offline = {"field"}
    rig.run(60)
    alarms.shelve(rig.db, rig.open()[0].id, "Ana", rig.now, rig.now + 3 * DAY_MS)
    assert rig.heard(2 * DAYS, step=6 * HOURS) == []
    rig.offline = set()
    assert rig.heard(60) == [("cleared", "source_offline")]
    rig.restart()
    rig.offline = {"field"}
    assert rig.heard(18 * HOURS, step=6 * HOURS) == []
    assert rig.open()[0].shelved_by == "Ana"
    assert rig.heard(12 * HOURS, step=6 * HOURS) == [("raised", "source_offline")]


@pytest.mark.parametrize("saved_first", [False, True])
def test_a_shelf_and_an_acknowledgement_outlast_a_start_without_the_store(rig, monkeypatch, saved_first):
    rig.offline = {"field"}
    rig.run(60)
    alarms.shelve(rig.db, rig.open()[0].id, "Ana", rig.now, rig.now + 3 * DAY_MS)
    alarms.acknowledge(rig.db, rig.open()[0].id, "Bo", rig.now)
    rig.restart()
    with monkeypatch.context() as patch:
        for step in ("read", "save"):
            patch.setattr(rig.alerter, step, lambda *_: None)
        assert rig.heard(60) == [("raised", "source_offline")]
    if saved_first:
        rig.alerter.save(rig.db, [])
    assert rig.heard(2 * DAYS, step=6 * HOURS) == []
    assert [(alarm.shelved_by, alarm.acknowledged_by) for alarm in rig.open()] == [("Ana", "Bo")]


def test_routing_by_severity_and_pump_and_a_channel_added_later(make_rig):
    tables = f'{HOOK}name = "sms"\nseverity = "critical"\n{HOOK}name = "b"\npumps = ["B"]\n'
    rig = make_rig(tables, pumps=("A", "B"))
    rig.store([wear(rig, EventKind.WEAR_LIMIT)], pump="A")
    rig.store([wear(rig)], pump="B")
    assert [(channel, notice.pump) for channel, notice in rig.run(60)] == [("notify:sms", "A"), ("notify:b", "B")]
    rig.restart(tables + HOOK)
    assert [channel for channel, _ in rig.run(60)] == ["notify:json"] * 2


def days_with(rig, **columns):
    first = date(2025, 3, 1) + timedelta(days=rig.seconds // DAYS - len(next(iter(columns.values()))))
    rows = (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
    return [
        Day.from_row(first + timedelta(days=number), {"flow_m3_h": 2000.0, **row}) for number, row in enumerate(rows)
    ]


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


def lost(head, wear_kwh):
    """Three days of it."""
    values = {"head_loss_pct": head, "head_loss_pct_low": head - 0.6, "head_loss_pct_high": head + 0.6}
    values |= {"energy_lost_kwh": 900, "energy_lost_wear_kwh": wear_kwh, "energy_lost_wear_kwh_low": wear_kwh - 100}
    return {name: [value] * 3 for name, value in values.items()}


def test_the_weekly_digest_comes_once_with_the_pages_verdicts_worst_first(make_rig):
    rig = make_rig(HOOK + 'weekly_digest = "Monday 07:00"\n', pumps=("A", "B", "C", "D"))  # It starts on a Saturday.
    assert rig.heard(54 * HOURS, step=6 * HOURS) == []
    rig.store(days=days_with(rig, **lost(0.2, 30)), pump="A")
    rig.store(days=days_with(rig, **lost(8.4, 612), days_to_limit=[16, 15, 14]), pump="B")
    damage = Event(EventKind.SUDDEN_LOSS, rig.now - DAY_MS, None, verbatim("D: head fell."))
    rig.store([damage], days_with(rig, **lost(12, 0)), pump="D")
    (digest,) = (notice for _, notice in rig.run(2 * HOURS, step=HOURS) if notice.event == "digest")
    assert digest.message.splitlines() == [
        "B: Plan a wet-end rebuild by 16 Mar 2025. It has lost 8.4 % of head (7.8 to 9.0). At this rate"
        " it reaches the 10 % limit around 16 Mar 2025 (16 Mar at the earliest). Wear wastes 610 kWh a day.",
        "D: Inspect the pump: it lost performance too fast for wear."
        " It has lost 12.0 % of head (11.4 to 12.6), against a limit of 10 %.",
        "C: No steady running has been recorded."
        " Wear is measured against the first 7 days with half an hour of steady running.",
        "A: No rebuild is needed yet. It has no measurable loss of head: at most 0.8 %, against a limit of 10 %.",
        "",
        "Open alerts:",
        "D sudden loss of head: warning, unacknowledged",
    ]
    rig.store(pump="D")
    assert rig.heard(HOURS, step=HOURS) == [("cleared", "sudden_loss")]
    rig.restart()
    assert rig.heard(8 * DAYS, step=DAYS) == [("digest", "")]


def test_the_agents_own_troubles(make_rig):
    rig = make_rig(HOOK + '[alerts]\nlow_disk = "1000000 GB"\n')
    rig.status.faults["clock"] = verbatim("The clock is wrong.")
    assert rig.heard(60) == [("raised", "agent_fault"), ("raised", "low_disk")]
    rig.restart(HOOK)
    assert rig.heard(30) == []
    assert sorted(rig.heard(90)) == [("cleared", "agent_fault"), ("cleared", "low_disk")]


def test_live_rules_that_fail_are_a_fault_and_show_no_part_of_a_secret(rig, monkeypatch):
    def fail(*_):
        raise ValueError("." * 190 + "a-secret-past-the-cut")

    register_secret("a-secret-past-the-cut")
    with monkeypatch.context() as patch:
        patch.setattr(ProcessWatch, "look", fail)
        ((_, notice),) = rig.run(120)
    assert (notice.kind, "P-101" in notice.message, "a-secret" in notice.message) == ("agent_fault", True, False)
    assert rig.heard(180) == [("cleared", "agent_fault")]


def test_a_backlog_is_told_to_the_other_channels(make_rig):
    rig = make_rig(f'{HOOK}name = "dead"\n{HOOK}name = "alive"\n')
    outbox.put(rig.db, "notify:dead", ["{}"], rig.now)
    rig.status.delivery_errors["notify:dead"] = "no answer"
    assert rig.heard(30 * 60, step=60) == []
    ((channel, notice),) = rig.run(180, step=60)
    assert (channel, notice.subject) == ("notify:alive", "notify:dead")
    assert "The last try failed: no answer." in notice.message


def test_one_trouble_is_one_notice(make_rig):
    rig = make_rig(HOOK + '[alerts]\nlow_disk = "1000000 GB"\n', pumps=("A", "B"))
    rig.status.faults |= {
        "disk_full": verbatim("The disk is full."),
        "analysis:A": verbatim("A failed."),
        "analysis:B": verbatim("B failed."),
    }
    messages = [notice.message.splitlines()[0] for _, notice in rig.run(60)]
    assert messages == ["The disk is full.", "A failed. The same goes for 1 more pump(s)."]
