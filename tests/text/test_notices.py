from datetime import UTC

import pytest

from slurrywatch.alerts.alarm import Alarm, Kind
from slurrywatch.alerts.routing import DueNotice, Occasion
from slurrywatch.alerts.rules.process_limits import LIMIT_RULES
from slurrywatch.model.messages import verbatim
from slurrywatch.model.time import HOUR_MS
from slurrywatch.text.catalog import TEMPLATES
from slurrywatch.text.notices import NoticeWriter, PumpSummary
from slurrywatch.text.sentences import Locale, sentence

WRITER = NoticeWriter("Mill", Locale(UTC))


def alarm(kind=Kind.LOW_SUMP, pump="P-1", subject="", **others):
    return Alarm("e", kind, pump, subject, verbatim("It is low."), start=0, raised=0, **others)


def test_every_kind_has_a_title_and_every_limit_a_sentence():
    assert {f"title_{kind}" for kind in Kind} | {f"limit_{kind}" for kind in LIMIT_RULES} <= set(TEMPLATES)


@pytest.mark.parametrize(
    ("key", "title"),
    [
        ((Kind.SIGNAL_LOST, "P-1", "sump_level"), "P-1 signal lost (sump level)"),
        ((Kind.AGENT_FAULT, "", "disk_full"), "Agent fault (disk_full)"),
        ((Kind.SOURCE_OFFLINE, "", "x" * 60), f"Source offline ({'x' * 60})"),
        ((Kind.SOURCE_OFFLINE, "", "x" * 61), f"Source offline ({'x' * 57}...)"),
    ],
)
def test_a_title_names_its_subject(key, title):
    assert sentence(alarm(*key).title, Locale()) == title


def test_a_reminder_and_a_clearing():
    reminder = WRITER.about_alarm(DueNotice("a", Occasion.REMINDER, alarm(reminders=2), ""), HOUR_MS)
    assert (reminder.notice_id, reminder.title) == ("e-reminder-2", "Mill: Reminder: P-1 low sump")
    assert reminder.message.startswith("It is low.\nSince 1 Jan 1970 00:00. Acknowledge it on the local page")
    cleared = WRITER.about_alarm(DueNotice("a", Occasion.CLEARED, alarm(cleared=3 * HOUR_MS), ""), 3 * HOUR_MS)
    assert cleared.message == "P-1 low sump cleared on 1 Jan 1970 03:00, after 3 h."
    assert WRITER.combined([cleared, cleared]) == (
        "Mill: 2 notices",
        "\n\n".join([f"Cleared: P-1 low sump\n{cleared.message}"] * 2),
    )


def test_a_long_weekly_summary_is_cut_short():
    pumps = [PumpSummary(f"P-{number}", verbatim("Sound."), 0.0) for number in range(32)]
    lines = WRITER.weekly_summary(pumps, [], 0).message.splitlines()
    assert lines[29:] == ["P-29: Sound.", "And 2 more; see the local page.", "", "No alert is open."]
