"""Decides which channel is told of which alarm, and when."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from enum import StrEnum
from typing import NamedTuple

from slurrywatch.alerts.alarm import Alarm, Key, Kind, Severity
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.model.time import SECOND_MS, DurationMs, TimeMs, local_date

_MOST_DOUBLINGS = 3  # Of the gap between reminders.


class Occasion(StrEnum):
    """Why a notice is sent. The values are those of the webhook's `event`."""

    RAISED = "raised"
    REMINDER = "reminder"
    CLEARED = "cleared"
    WEEKLY_SUMMARY = "digest"
    TEST = "test"


class DueNotice(NamedTuple):
    """A notice about an alarm that one channel should get now."""

    channel: str
    occasion: Occasion
    alarm: Alarm
    replaces: str  # For a wear limit, the event id of the warning that it took over from.


class WeeklyTime(NamedTuple):
    """A day of the week and a local time of day."""

    weekday: int  # Monday is 0.
    at: time

    def latest(self, now: TimeMs, zone: tzinfo) -> TimeMs:
        """Gives the last time that it came round."""
        today = local_date(now, zone)
        day = today - timedelta(days=(today.weekday() - self.weekday) % 7)
        if self._on(day, zone) > now:
            day -= timedelta(weeks=1)
        return self._on(day, zone)

    def _on(self, day: date, zone: tzinfo) -> TimeMs:
        return round(datetime.combine(day, self.at, zone).timestamp() * SECOND_MS)


@dataclass(frozen=True)
class Route:
    """A channel, and the alarms that it wants."""

    channel: str
    least_severity: Severity = Severity.INFO
    pumps: frozenset[str] | None = None  # None for all.
    weekly_summary: WeeklyTime | None = None

    def covers(self, pumps: Collection[str]) -> bool:
        """Says whether it follows any of an alarm's pumps. An alarm with none is the agent's, and concerns everyone."""
        return self.pumps is None or not pumps or not self.pumps.isdisjoint(pumps)

    def takes(self, alarm: Alarm, pumps: Collection[str]) -> bool:
        """Says whether it is told of an alarm that concerns those pumps."""
        if alarm.kind is Kind.DELIVERY_BACKLOG and alarm.subject == self.channel:
            return False  # It would arrive only when it is no longer true.
        return self.covers(pumps) and alarm.severity.rank >= self.least_severity.rank


@dataclass(frozen=True)
class Router:
    """Works out the notices that the alarms call for."""

    states: AlarmStates
    routes: Sequence[Route]
    remind_after: DurationMs  # 0 for never.
    pumps_of: Callable[[Alarm], Collection[str]]

    def take_due(self) -> list[DueNotice]:
        """Lists the notices that are due, and records in the alarms that they were given."""
        due: list[DueNotice] = []
        for alarm in self.states.just_cleared:
            due += self._for_cleared(alarm)
        self.states.just_cleared.clear()
        for alarm in list(self.states.open.values()):
            if self.is_due(alarm):
                due += self._for_open(alarm)
        return due

    def is_due(self, alarm: Alarm) -> bool:
        """Says whether an open alarm calls for a notice now: a channel's first, or a reminder."""
        if not self.routes or alarm.acknowledged is not None or alarm.is_shelved(self.states.now):
            return False
        return any(channel not in alarm.told or self._reminder_is_due(alarm) for channel in self._channels(alarm))

    def _for_cleared(self, alarm: Alarm) -> Iterator[DueNotice]:
        # A repair is raised and cleared in one go, so this is the only chance to tell of it.
        if alarm.kind is Kind.MAINTENANCE and not alarm.is_shelved(self.states.now):
            yield from self._notices(self._channels(alarm), Occasion.RAISED, alarm)
        if alarm.told:
            channels = [route.channel for route in self.routes if route.channel in alarm.told]
            yield from self._notices(channels, Occasion.CLEARED, self.states.update(alarm, told=()))

    def _for_open(self, alarm: Alarm) -> Iterator[DueNotice]:
        now = self.states.now
        channels = self._channels(alarm)
        told = [channel for channel in channels if channel in alarm.told]
        untold = [channel for channel in channels if channel not in alarm.told]
        if untold:
            alarm = self.states.update(alarm, told=(*alarm.told, *untold), last_notice=alarm.last_notice or now)
            yield from self._notices(untold, Occasion.RAISED, alarm)
        if self._reminder_is_due(alarm):
            alarm = self.states.update(alarm, last_notice=now, reminders=alarm.reminders + 1)
            yield from self._notices(told, Occasion.REMINDER, alarm)

    def _channels(self, alarm: Alarm) -> list[str]:
        pumps = self.pumps_of(alarm)
        return [route.channel for route in self.routes if route.takes(alarm, pumps)]

    def _reminder_is_due(self, alarm: Alarm) -> bool:
        """Doubles the gap each time, since wear lasts for weeks. Coming off the shelf earns a reminder at once."""
        if not self.remind_after or alarm.severity is Severity.INFO or alarm.last_notice is None:
            return False
        gap: DurationMs = self.remind_after * 2 ** min(alarm.reminders, _MOST_DOUBLINGS)
        came_off_shelf = alarm.shelved_until is not None and alarm.last_notice < alarm.shelved_until
        return came_off_shelf or self.states.now >= alarm.last_notice + gap

    def _notices(self, channels: Sequence[str], occasion: Occasion, alarm: Alarm) -> list[DueNotice]:
        warnings = self.states.cleared(Key(Kind.WEAR_WARNING, alarm.pump)) if alarm.kind is Kind.WEAR_LIMIT else []
        replaces = next((warning.event_id for warning in warnings if warning.cleared == alarm.raised), "")
        return [DueNotice(channel, occasion, alarm, replaces) for channel in channels]
