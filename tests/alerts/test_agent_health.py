"""The rules on the agent's own faults, its disk and its queues."""

from slurrywatch.alerts.rules.process_limits import ProcessLimits
from slurrywatch.model.messages import sentences, verbatim
from slurrywatch.model.time import DAY_MS
from slurrywatch.redaction import register_secret
from slurrywatch.store import outbox
from tests.alerts.rig import HOOK, HOUR_S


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
        patch.setattr(ProcessLimits, "check", fail)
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


def test_a_secret_deep_in_a_fault_is_neither_sent_nor_stored(rig):
    register_secret("a-secret-in-a-fault")
    rig.status.faults["job"] = sentences(verbatim("It failed."), verbatim("The key a-secret-in-a-fault is wrong."))
    ((_, notice),) = rig.run(60)
    assert [notice.message.splitlines()[0]] == rig.open_sentences() == ["It failed. The key *** is wrong."]


def test_only_the_backlog_of_influxdb_says_how_long_the_store_has_room(make_rig):
    rig = make_rig(f'{HOOK}[influxdb]\nurl = "http://127.0.0.1:9"\norg = "o"\nbucket = "b"\ntoken = "a-test-token"\n')
    for channel in ("influxdb", "notify:json"):
        outbox.put(rig.db, channel, ["{}"], rig.now - DAY_MS)
    rig.status.room_seconds = 36 * HOUR_S
    rig.run(120)
    has_room = ["room until at least 2 Mar 2025 12:01." in text for text in rig.open_sentences()]
    assert dict(zip((alarm.subject for alarm in rig.open()), has_room, strict=True)) == {
        "influxdb": True,
        "notify:json": False,
    }
