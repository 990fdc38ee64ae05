"""Raises `no_flow` for a pump that keeps running while nothing flows."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.samples import stretches
from slurrywatch.model.time import HOUR_MS, MINUTE_MS, SECOND_MS, DurationMs, TimeMs

_LEAST_MS = 5 * MINUTE_MS  # Longer than a start or stop against a shut valve.


@dataclass
class _Blockage:
    start: TimeMs
    lasted: DurationMs = 0  # Until its latest sample, so that one slow sample of a start counts for nothing.
    last_span: DurationMs = 0  # What that sample stands for.


class BlockageTracker:
    """Follows a spell without flow from day to day. It ends when the flow is back or the pump stops."""

    def __init__(self, pump_id: str) -> None:
        self._pump_id = pump_id
        self._open: _Blockage | None = None

    def close_day(self, day: ScreenedDay) -> list[Event]:
        """Gives the events of the spells that ended on this day, or are still open at its end."""
        operation = day.screening.operation
        rows = np.flatnonzero(operation.blocked | operation.flowing | operation.stopped)
        events = []
        for run in stretches(rows, operation.blocked):
            time = int(day.time[run[0]])
            if operation.blocked[run[0]]:
                blockage = self._open = self._open or _Blockage(time)
                spans = np.rint(day.hours[run] * HOUR_MS)
                blockage.lasted += blockage.last_span + int(spans[:-1].sum())
                blockage.last_span = int(spans[-1])
            else:
                events += self._events(end=time)
                self._open = None
        return events + self._events(end=None)

    def _events(self, end: TimeMs | None) -> list[Event]:
        blockage = self._open
        if blockage is None or blockage.lasted < _LEAST_MS:
            return []
        lasted_s = (blockage.lasted + blockage.last_span) / SECOND_MS
        if end is None:
            message = Message("no_flow", pump=self._pump_id, lasted_s=lasted_s)
        else:
            message = Message("no_flow_ended", pump=self._pump_id, lasted_s=lasted_s)
        return [Event(EventKind.NO_FLOW, blockage.start, end, message)]
