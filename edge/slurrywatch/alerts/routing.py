"""Who is told what, and when."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm, Key, Kind, Severity
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.time import SECOND_MS
from slurrywatch.text.formats import duration, iso_time, moment
from slurrywatch.text.sentences import Locale, sentence

_MOST_DOUBLINGS = 3


class Notice(NamedTuple):
    """One message. Its fields are those of the JSON webhook."""

    notice_id: str
    event: str  # raised, reminder, cleared, digest or test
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

    @property
    def line(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_line(cls, line: str) -> "Notice":
        return cls(**json.loads(line))


@dataclass(frozen=True)
class Route:
    channel: str
    least_severity: Severity = Severity.INFO
    pumps: frozenset[str] | None = None

    def takes(self, alarm: Alarm, pumps: Collection[str]) -> bool:
        """`pumps` are those that the alarm concerns; the agent's own troubles concern everyone."""
        if alarm.kind is Kind.DELIVERY_BACKLOG and alarm.subject == self.channel:
            return False  # It would arrive only when it is no longer true.
        wanted = self.pumps is None or not pumps or not self.pumps.isdisjoint(pumps)
        return wanted and alarm.severity.rank >= self.least_severity.rank


def plain_notice(site: str, zone: tzinfo, now: int, event: str, title: str, message: str) -> Notice:
    notice_id = hashlib.sha256(f"{site}\n{event}\n{now}\n{title}".encode()).hexdigest()[:20]
    return Notice(notice_id, event, site, iso_time(now, zone), f"{site}: {title}", message)


@dataclass(frozen=True)
class Dispatcher:
    routes: Sequence[Route]
    zone: tzinfo
    remind_after: int  # ms; 0 for never.
    pumps_of: Callable[[Alarm], Collection[str]]

    def due(self, book: AlarmStates) -> Iterator[tuple[str, Notice]]:
        """Each notice with its channel. The book records them as given."""
        ended, book.ended = book.ended, []
        for alarm in ended:
            yield from self._on_end(book, alarm)
        for alarm in list(book.open.values()):
            if alarm.acknowledged is None and not alarm.is_shelved(book.now):
                yield from self._while_open(book, alarm)

    def _on_end(self, book: AlarmStates, alarm: Alarm) -> Iterator[tuple[str, Notice]]:
        if alarm.kind is Kind.MAINTENANCE and not alarm.is_shelved(book.now):
            yield from ((channel, self._notice(book, alarm, "raised")) for channel in self._channels(alarm))
        if alarm.told:
            notice = self._notice(book, book.amend(alarm, told=()), "cleared")
            yield from ((route.channel, notice) for route in self.routes if route.channel in alarm.told)

    def _while_open(self, book: AlarmStates, alarm: Alarm) -> Iterator[tuple[str, Notice]]:
        channels = self._channels(alarm)
        if new := [channel for channel in channels if channel not in alarm.told]:
            alarm = book.amend(alarm, told=(*alarm.told, *new), last_notice=alarm.last_notice or book.now)
            yield from ((channel, self._notice(book, alarm, "raised")) for channel in new)
        if channels and self._reminder_due(alarm, book.now):
            alarm = book.amend(alarm, last_notice=book.now, reminders=alarm.reminders + 1)
            yield from ((c, self._notice(book, alarm, "reminder")) for c in channels if c not in new)

    def _channels(self, alarm: Alarm) -> list[str]:
        pumps = self.pumps_of(alarm)
        return [route.channel for route in self.routes if route.takes(alarm, pumps)]

    def _reminder_due(self, alarm: Alarm, now: int) -> bool:
        """The gaps grow, since wear lasts for weeks. Coming off the shelf earns one at once."""
        if not self.remind_after or alarm.severity is Severity.INFO or alarm.last_notice is None:
            return False
        gap = self.remind_after << min(alarm.reminders, _MOST_DOUBLINGS)
        return now >= alarm.last_notice + gap or alarm.last_notice < (alarm.shelved_until or 0)

    def _notice(self, book: AlarmStates, alarm: Alarm, event: str) -> Notice:
        since = moment(alarm.start, self.zone)
        own_title, own_message = (sentence(one, Locale(self.zone)) for one in (alarm.title, alarm.message))
        title, message = own_title, f"{own_message}\n{'Since' if alarm.is_open else 'On'} {since}."
        if event == "reminder":
            title = f"Reminder: {title}"
            message += " Acknowledge it on the local page, or with slurrywatch alerts, to end these reminders."
        elif event == "cleared":
            lasted = duration((book.now - alarm.start) / SECOND_MS)
            title = f"Cleared: {title}"
            message = f"{own_title} cleared on {moment(book.now, self.zone)}, after {lasted}."
        return Notice(
            notice_id=f"{alarm.event_id}-{event}{f'-{alarm.reminders}' if event == 'reminder' else ''}",
            event=event,
            site=book.site,
            time=iso_time(book.now, self.zone),
            title=f"{book.site}: {title}",
            message=message,
            severity=alarm.severity,
            event_id=alarm.event_id,
            kind=alarm.kind,
            pump=alarm.pump,
            subject=alarm.subject,
            start=iso_time(alarm.start, self.zone),
            replaces=_replaced(book, alarm),
        )


def _replaced(book: AlarmStates, alarm: Alarm) -> str:
    """The wear warning that this wear limit took over from."""
    warnings = book.past(Key(Kind.WEAR_WARNING, alarm.pump)) if alarm.kind is Kind.WEAR_LIMIT else []
    return next((warning.event_id for warning in warnings if warning.cleared == alarm.raised), "")
