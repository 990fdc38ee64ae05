"""Words the notices that go to people and webhooks: about an alarm, the weekly summary, and the test."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm, Severity
from slurrywatch.alerts.routing import DueNotice, Occasion
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import SECOND_MS, TimeMs
from slurrywatch.text.formats import iso_time
from slurrywatch.text.sentences import Locale, sentence

_MOST_LINES = 30  # Of pumps, and of alerts, in a weekly summary.


class Notice(NamedTuple):
    """One notice, in words. Its fields are those of the JSON webhook, which docs/api.md explains."""

    notice_id: str
    event: str  # An `Occasion`.
    site: str
    time: str
    title: str
    message: str
    severity: str = Severity.INFO
    event_id: str = ""
    kind: str = ""
    pump: str = ""
    subject: str = ""
    start: str = ""
    replaces: str = ""
    acknowledged_by: str = ""
    comment: str = ""

    @property
    def line(self) -> str:
        """Gives it as an item of the outbox: one line of JSON."""
        return json.dumps(self._asdict())

    @classmethod
    def from_line(cls, line: str) -> "Notice":
        """Reads what `line` gave."""
        return cls(**json.loads(line))


class PumpSummary(NamedTuple):
    """What the weekly summary says of one pump."""

    pump: str
    verdict: Message
    wear_kwh_per_day: float  # Energy that wear wastes; 0 unless it is measurable.


@dataclass(frozen=True)
class NoticeWriter:
    """Writes the notices of one site."""

    site: str
    locale: Locale

    def about_alarm(self, due: DueNotice, now: TimeMs) -> Notice:
        """Writes the notice that an alarm was raised, is still open or has cleared."""
        alarm = due.alarm
        notice_id = f"{alarm.event_id}-{due.occasion}"
        title = alarm.title
        if alarm.is_open:
            body = Message("notice_open", message=alarm.message, start=alarm.start)
        else:
            body = Message("notice_over", message=alarm.message, start=alarm.start)
        if due.occasion is Occasion.REMINDER:
            notice_id += f"-{alarm.reminders}"
            title = Message("notice_reminder_title", title=alarm.title)
            body = sentences(body, Message("notice_acknowledge"))
        elif due.occasion is Occasion.CLEARED:
            title = Message("notice_cleared_title", title=alarm.title)
            body = Message("notice_cleared", title=alarm.title, time=now, lasted_s=(now - alarm.start) / SECOND_MS)
        if alarm.comment:
            body = sentences(body, Message("notice_comment", by=alarm.acknowledged_by, comment=alarm.comment))
        return Notice(
            notice_id=notice_id,
            event=due.occasion,
            site=self.site,
            time=iso_time(now, self.locale.zone),
            title=self._heading(title),
            message=sentence(body, self.locale),
            severity=alarm.severity,
            event_id=alarm.event_id,
            kind=alarm.kind,
            pump=alarm.pump,
            subject=alarm.subject,
            start=iso_time(alarm.start, self.locale.zone),
            replaces=due.replaces,
            acknowledged_by=alarm.acknowledged_by,
            comment=alarm.comment,
        )

    def weekly_summary(self, worst_first: Sequence[PumpSummary], alarms: Sequence[Alarm], now: TimeMs) -> Notice:
        """Writes a line for each pump, and then one for each open alarm, the most severe first."""
        alarm_lines = [
            Message("weekly_alert", title=alarm.title, severity=alarm.severity, state=alarm.state(now))
            for alarm in sorted(alarms, key=lambda alarm: -alarm.severity.rank)
        ]
        lines = [
            *self._shortened([_pump_line(pump) for pump in worst_first]),
            "",
            sentence(Message("weekly_open_alerts") if alarms else Message("weekly_no_alerts"), self.locale),
            *self._shortened(alarm_lines),
        ]
        return self._without_alarm(Occasion.WEEKLY_SUMMARY, Message("weekly_title"), "\n".join(lines), now)

    def test(self, now: TimeMs) -> Notice:
        """Writes the notice that tries a channel out."""
        body = sentence(Message("notice_test"), self.locale)
        return self._without_alarm(Occasion.TEST, Message("notice_test_title"), body, now)

    def combined(self, notices: Sequence[Notice]) -> tuple[str, str]:
        """Gives the title and body of one message that holds all these notices."""
        if len(notices) == 1:
            return notices[0].title, notices[0].message
        site_prefix = self._heading("")  # Notices wait in the outbox as finished text, with the site in each title.
        parts = [f"{notice.title.removeprefix(site_prefix)}\n{notice.message}" for notice in notices]
        return self._heading(Message("notice_several_title", count=len(notices))), "\n\n".join(parts)

    def _heading(self, title: Message | str) -> str:
        return sentence(Message("notice_title", site=self.site, title=title), self.locale)

    def _without_alarm(self, occasion: Occasion, title: Message, body: str, now: TimeMs) -> Notice:
        identity = f"{self.site}\n{occasion}\n{now}\n{sentence(title, self.locale)}"
        notice_id = hashlib.sha256(identity.encode()).hexdigest()[:20]
        return Notice(notice_id, occasion, self.site, iso_time(now, self.locale.zone), self._heading(title), body)

    def _shortened(self, lines: list[Message]) -> list[str]:
        if len(lines) > _MOST_LINES:
            lines = [*lines[:_MOST_LINES], Message("weekly_more", count=len(lines) - _MOST_LINES)]
        return [sentence(line, self.locale) for line in lines]


def _pump_line(summary: PumpSummary) -> Message:
    pump, verdict, wear_kwh_per_day = summary
    if wear_kwh_per_day >= 1:
        return Message("weekly_pump_with_waste", pump=pump, verdict=verdict, kwh_per_day=two_figures(wear_kwh_per_day))
    return Message("weekly_pump", pump=pump, verdict=verdict)
