"""Turns a condition that holds in some samples into events, from day to day."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.samples import stretches
from slurrywatch.model.time import Seconds, TimeMs
from slurrywatch.physics.base import Mask


class Spells:
    """Follows one condition. Its time counts up while it is present and down while it is not, as an alert's does."""

    def __init__(
        self, kind: EventKind, signal: str, delay: Seconds, hours_to_end: float, least_samples: int = 2
    ) -> None:
        """Whatever the delay, it takes `least_samples`: one alone may be a spike, or an average over a start."""
        self._least_samples = least_samples
        self._kind = kind
        self._signal = signal
        self._hours_to_raise = delay / 3600
        self._hours_to_end = hours_to_end
        self._start: TimeMs = 0
        self._hours = 0.0
        self._samples = 0
        self._open: Event | None = None
        self._absent_since: TimeMs | None = None
        self._absent_hours = 0.0

    def close_day(
        self, day: ScreenedDay, present: Mask, judged: Mask, message: Callable[[int], Message]
    ) -> list[Event]:
        """Gives the events that began or ended. `message` words the condition as it was in a row of the day."""
        events = []
        rows = np.flatnonzero(judged)
        for run in stretches(rows, present):
            start, hours = int(day.time[run[0]]), float(day.hours[run].sum())
            if not present[run[0]]:
                events += self._absent(start, hours)
            elif self._present(start, hours, len(run)):
                self._open = Event(self._kind, self._start, None, message(int(run[len(run) // 2])), self._signal)
                events.append(self._open)
        return events

    def _present(self, start: TimeMs, hours: float, samples: int) -> bool:
        """Counts a stretch with the condition, and says whether an event begins."""
        self._absent_since = None
        self._absent_hours = 0.0
        if self._open:
            return False
        if not self._samples:
            self._start = start
        self._hours += hours
        self._samples += samples
        return self._hours >= self._hours_to_raise - 1e-9 and self._samples >= self._least_samples

    def _absent(self, start: TimeMs, hours: float) -> list[Event]:
        """Counts a stretch without the condition, and gives the event if it ends."""
        self._hours -= hours
        if self._open or self._hours <= 1e-9:
            self._hours, self._samples = 0.0, 0
        if not self._open:
            return []
        self._absent_since = self._absent_since or start
        self._absent_hours += hours
        if self._absent_hours < self._hours_to_end:
            return []
        ended = replace(self._open, end=self._absent_since)
        self._open = None
        return [ended]
