import re

import pytest

from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.signals import Quality
from slurrywatch.store import alarms
from slurrywatch.text.sentences import Locale, sentence
from tests.alerts.rig import HOOK
from tests.plants import config_from

OFFLINE, BACK = ("raised", "source_offline"), ("cleared", "source_offline")
PUMPS = ("A", "B", "C")


@pytest.mark.parametrize("seconds_alive", [0, 60])
def test_a_dead_plc_gives_one_notice_within_a_minute(make_rig, seconds_alive):
    rig = make_rig(pumps=PUMPS)
    rig.run(seconds_alive, step=1)
    rig.offline = {"field"}
    rig.run(3, step=1)
    rig.offline = {"field", "dcs"}
    ((_, notice),) = rig.run(27, step=1)
    assert "Sources dcs and field are offline: connection refused. Readings of A, B and C" in notice.message
    rig.store([Event(EventKind.SIGNAL_LOST, rig.now, None, verbatim("Lost."), "flow")], pump="A")
    rig.restart()
    assert rig.heard(3600, step=60) == []
    rig.offline = set()
    assert rig.heard(600, step=10) == [BACK]


def test_short_drops_are_ignored_and_a_flapping_link_settles(rig):
    heard = []
    for seconds_down in [10] * 5 + [40] * 20:
        rig.offline = {"field"}
        heard += rig.heard(seconds_down, step=5)
        rig.offline = set()
        heard += rig.heard(100, step=10)
        assert seconds_down > 10 or not heard
    assert heard == [OFFLINE, BACK, OFFLINE, BACK, OFFLINE]
    assert "keeps returning" in rig.open_sentences()[0]
    assert rig.heard(300, step=10) == [BACK]
    assert "keeps returning" not in sentence(alarms.recent(rig.db)[0].message, Locale())


def test_a_source_that_came_back_alone_is_reported_when_it_fails_again(rig):
    rig.offline = {"field", "dcs"}
    assert rig.heard(60, step=5) == [OFFLINE]
    rig.offline = {"field"}
    assert rig.heard(600, step=10) == []
    assert rig.open_sentences()[0].startswith("Source field is offline")
    rig.offline = {"field", "dcs"}
    assert [notice.subject for _, notice in rig.run(60, step=5)] == ["dcs"]


def test_a_dead_device_behind_a_gateway_reaches_only_its_own_people(make_rig):
    rig = make_rig(f'{HOOK}name = "a"\npumps = ["A"]\n{HOOK}name = "b"\npumps = ["B"]\n', pumps=PUMPS)
    device = rig.config.pumps["B"].signals.speed.device_id
    rig.qualities = {
        ("B", signal): Quality.TIMEOUT
        for signal, entry in rig.config.pumps["B"].signals.entries().items()
        if entry.device_id == device
    }
    assert len(rig.qualities) > 1
    assert [(to, notice.subject) for to, notice in rig.run(900, step=10)] == [("notify:b", f"field device {device}")]


def test_a_plc_whose_values_all_stand_still_is_one_fault(make_rig):
    rig = make_rig(pumps=PUMPS)
    rig.run(1800, step=60)
    rig.forced = {(pump, signal): own[signal][0] for pump, own in rig.usual.items() for signal in own}
    ((_, notice),) = rig.run(3600, step=60)
    assert "its values have stopped changing" in notice.message


def test_a_source_slower_than_the_tick_is_not_offline(rig):
    for _ in range(60):
        rig.qualities = {}
        assert rig.heard(2, step=2) == []
        rig.qualities = {(pump, signal): Quality.STALE for pump, signal, _ in rig.layout.signals}
        assert rig.heard(6, step=2) == []


@pytest.mark.parametrize("is_still_live", [True, False])
def test_an_offline_alarm_ends_quietly_once_no_pump_is_live(rig, is_still_live):
    rig.offline = {"field"}
    assert rig.heard(60, step=5) == [OFFLINE]
    text = rig.text if is_still_live else re.sub(r"source = .*(?=column)", "", rig.text)
    rig.alerter = Alerter(config_from(rig.folder, text + HOOK), AgentStatus())
    assert rig.look() == []
    assert [alarm.kind for alarm in rig.open()] == ["source_offline"] * is_still_live
