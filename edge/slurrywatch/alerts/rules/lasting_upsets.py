"""The rule on upsets that persist, which goes by all of a live pump's polls."""

from collections import deque
from functools import partial

import numpy as np

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Presence
from slurrywatch.alerts.rules.engine_events import has_fault
from slurrywatch.alerts.rules.process_limits import LONG_STOP_S, delays_for
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.mechanical.upsets import UpsetFinder, upset_message
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.analysis.screening.filters import screen_instant
from slurrywatch.analysis.screening.swing import WINDOW_ROWS, with_slow_swing
from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import MINUTE_MS, TimeMs, Times
from slurrywatch.physics.base import Array


class LastMinute:
    """The polls of the whole plant in the last minute that is over: a row of `table` for each of `time`."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.start: TimeMs = 0
        self.time: Times = np.empty(0, dtype=np.int64)
        self.table: Array = np.empty((0, len(layout.signals)))
        self._gathered: dict[TimeMs, Array] = {}
        self._gathering: TimeMs = 0

    def add(self, frame: Frame) -> None:
        """Takes in a poll. The same one may come again."""
        minute = frame.time // MINUTE_MS * MINUTE_MS
        if minute != self._gathering and self._gathered:
            self.start = self._gathering
            self.time = np.array(list(self._gathered))
            self.table = np.array(list(self._gathered.values()))
            self._gathered = {}
        self._gathering = minute
        self._gathered[frame.time] = frame.readings


class LastingUpsets:
    """Judges each minute of one pump as the engine does, but as soon as the minute is over."""

    def __init__(self, states: AlarmStates, pump: PumpSettings) -> None:
        self._states = states
        self._pump = pump
        self._finder = UpsetFinder(pump.model)
        self._minutes: deque[Samples] = deque(maxlen=WINDOW_ROWS)
        self._judged: TimeMs = 0  # The start of the last minute.
        self._last_stop: TimeMs = 0
        self._last_ran = states.monotonic

    def check(self, minute: LastMinute) -> None:
        """Judges the last whole minute, unless that is done."""
        if not len(minute.time) or minute.start == self._judged:
            return
        if minute.start < self._judged:  # The clock was put back.
            self._minutes.clear()
            self._last_stop = 0
        self._judged = minute.start
        model = self._pump.model
        self._minutes.extend(by_minute([self._pump.samples_in(minute.layout, minute.time, minute.table)]))
        screening = screen_instant(model, with_slow_swing(Samples.join(list(self._minutes)), model.upsets.swing))
        if screening.running[-1]:
            self._last_ran = self._states.monotonic
        else:
            self._last_stop = minute.start
        settled = screening.running & (screening.samples.time - self._last_stop > model.limits.settle_time)
        is_trusted = not any(has_fault(self._states, self._pump, signal) for signal in model.essential_signals)
        for kind, upset in self._finder.find(screening, settled).items():
            key = Key(Kind(kind), model.id)
            present: Presence = bool(upset.present[-1]) if upset.judged[-1] else None
            if present and not is_trusted:
                present = None
            self._states.observe(key, present, delays_for(model.upsets.delay), partial(upset_message, model, kind))
            if self._states.monotonic - self._last_ran >= LONG_STOP_S:
                self._states.clear(key)
