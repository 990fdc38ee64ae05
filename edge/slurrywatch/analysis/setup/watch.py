"""Opens and ends `setup_doubt` from day to day, and holds back the wear alerts that rest on one."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.setup.doubts import Check, Doubt, affects_head_loss, reading_checks
from slurrywatch.analysis.setup.settings import setting_doubts
from slurrywatch.analysis.setup.typical import typical_of
from slurrywatch.model.events import WEAR_ALERTS, Event, EventKey, EventKind
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import TimeMs

_FIRST_DAYS = 3  # A set-up is wrong from the start. What comes later is wear, or an instrument's fault.
_MENDING_STEP = 0.08  # Wear does not move a figure by this share from one day to the next.
_MENDED_DAYS = 2
_OVER_CEILING_SHARE = 0.05  # Of a day's readings, which is more than spikes give.


@dataclass
class _Test:
    """The course of one test: its first days vote, and after them only a step into the possible ends a doubt."""

    days: int = 0
    doubted_days: int = 0
    figure: float = 0.0  # On the last day that showed no mend.
    mended_days: int = 0

    def add_day(self, check: Check, was_in_doubt: bool) -> bool:
        """Takes in a day's outcome, and tells whether the signal is now in doubt."""
        self.days += 1
        if self.days <= _FIRST_DAYS:
            if check.doubt:
                self.doubted_days += 1
                self.figure = check.figure
            sound_days = self.days - self.doubted_days
            if self.doubted_days == sound_days:
                return was_in_doubt
            return self.doubted_days > sound_days
        if check.doubt is None and abs(check.figure - self.figure) > _MENDING_STEP * self.figure:
            self.mended_days += 1
        else:
            self.mended_days = 0
            self.figure = check.figure
        return was_in_doubt and self.mended_days < _MENDED_DAYS


class SetupWatch:
    """Follows the doubts about one pump. Each event keeps the figures that it began with."""

    def __init__(self) -> None:
        self._tests: dict[Signal, _Test] = {}
        self._open: dict[Signal, tuple[TimeMs, Doubt]] = {}
        self._ceilings: dict[Signal, float] = {}  # Of the signals that are in doubt for being cut off.
        self._held: dict[EventKey, Event] = {}
        self._released: dict[EventKey, TimeMs] = {}  # When each open alert that was held back came out.

    def close_day(self, day: ScreenedDay, unscreened: Samples) -> list[Event]:
        """Gives the doubts that begin or end on this day. `unscreened` are its samples before the filters."""
        pump = day.screening.pump
        start = int(day.time[0])
        constants = {signal: float(unscreened.column(signal)[0]) for signal in pump.constants}
        if impossible := setting_doubts(pump, constants):  # Every other figure follows from them.
            return [self._begin(one, start, doubt) for one, doubt in impossible.items() if one not in self._open]
        if self._is_settled(pump):
            return []
        events = []
        typical = typical_of(unscreened, day.screening, day.used & day.has_data)
        for signal, check in reading_checks(pump, typical).items():
            if signal in self._ceilings and not self._passes_ceiling(signal, unscreened):
                continue  # A day that stays under it is no mend.
            is_open = signal in self._open
            is_shifted = is_open and self._open[signal][1].finding.code == "doubt_clocks"
            if is_shifted and math.isnan(typical.pressure_lag_hours):
                continue  # Nor is a day that shows nothing of the clocks.
            is_in_doubt = self._tests.setdefault(signal, _Test()).add_day(check, is_open)
            if is_in_doubt and check.doubt and not is_open:
                events.append(self._begin(signal, start, check.doubt))
                if signal in typical.ceilings:
                    self._ceilings[signal] = typical.ceilings[signal]
            elif is_open and not is_in_doubt:
                began, doubt = self._open.pop(signal)
                self._ceilings.pop(signal, None)
                events.append(Event(EventKind.SETUP_DOUBT, began, start, doubt.finding, signal))
        return events

    def let_through(self, events: Iterable[Event], now: TimeMs) -> Iterator[Event]:
        """Passes events on, but for wear alerts while the head loss is in doubt. Those begin when the doubt ends."""
        is_holding = any(map(affects_head_loss, self._open))
        for event in events:
            if event.key in self._released and event.end is not None:
                start = self._released.pop(event.key)
                yield replace(event, start=start, end=max(event.end, start))
            elif event.key in self._held and event.end is not None:
                del self._held[event.key]
            elif is_holding and event.kind in WEAR_ALERTS and event.end is None:
                self._held[event.key] = event
            else:
                yield event
        if not is_holding:
            yield from (replace(event, start=now) for event in self._held.values())
            self._released |= dict.fromkeys(self._held, now)
            self._held = {}

    def _passes_ceiling(self, signal: Signal, samples: Samples) -> bool:
        return bool((samples.column(signal) > self._ceilings[signal]).mean() > _OVER_CEILING_SHARE)

    def _begin(self, signal: Signal, start: TimeMs, doubt: Doubt) -> Event:
        self._open[signal] = start, doubt
        return Event(EventKind.SETUP_DOUBT, start, None, doubt.message, signal)

    def _is_settled(self, pump: Pump) -> bool:
        """Tells whether head and power have passed their first days. A power signal may have been added later."""
        power = [pump.power_signal] if pump.power_signal and not pump.motor.fixed_power_factor else []
        tests = [self._tests.get(signal, _Test()) for signal in (pump.head_signals[0], *power)]
        return not self._open and all(test.days >= _FIRST_DAYS for test in tests)
