"""Raises `signal_lost` for a signal that stays missing, frozen or out of range while the pump runs."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import stretches
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import TimeMs

_CAUSES = (Reason.MISSING, Reason.OUT_OF_RANGE, Reason.FROZEN)
_LEAST_HOURS = 0.5


@dataclass
class _Outage:
    start: TimeMs
    cause: Reason
    hours: float = 0.0


class OutageTracker:
    """Follows each signal's outages from day to day. One of half an hour of running becomes an event."""

    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._open: dict[Signal, _Outage] = {}

    def close_day(self, day: ScreenedDay) -> list[Event]:
        """Gives the events of the outages that ended on this day, or are still open at its end."""
        return [event for signal in self._pump.measured for event in self._follow(signal, day)]

    def _follow(self, signal: Signal, day: ScreenedDay) -> list[Event]:
        faults = day.screening.signal_faults
        causes = {cause: faults[cause][signal] for cause in _CAUSES if signal in faults[cause]}
        if signal not in self._open and not any(map(np.count_nonzero, causes.values())):
            return []
        # Rows that show no sign of running are a gap in the record, not one loss per signal. Flow through a shared
        # meter is such a sign, or the loss of the very signal that tells which pump runs would go unreported.
        rows = np.flatnonzero(day.screening.running | (day.screening.operation.flowing & ~day.stopped))
        lost = np.logical_or.reduce(list(causes.values()))
        events = []
        for stretch in stretches(rows, lost):
            row = stretch[0]
            if lost[row]:
                cause = next(cause for cause, mask in causes.items() if mask[row])
                outage = self._open.setdefault(signal, _Outage(int(day.time[row]), cause))
                outage.hours += float(day.hours[stretch].sum())
            elif signal in self._open:
                events += self._event(signal, self._open.pop(signal), int(day.time[row]))
        if signal in self._open:
            events += self._event(signal, self._open[signal], None)
        return events

    def _event(self, signal: Signal, outage: _Outage, end: TimeMs | None) -> list[Event]:
        if outage.hours < _LEAST_HOURS - 1e-9:
            return []
        if end is None:
            message = Message("signal_lost", pump=self._pump.id, signal=signal, cause=outage.cause, hours=outage.hours)
        else:
            message = Message(
                "signal_was_lost", pump=self._pump.id, signal=signal, cause=outage.cause, hours=outage.hours
            )
        return [Event(EventKind.SIGNAL_LOST, outage.start, end, message, signal)]
