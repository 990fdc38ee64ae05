"""Rules on a live pump's bearings and gland water: the fixed limits, and the lasting rises that the engine finds."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Presence, Timer
from slurrywatch.alerts.rules.engine_events import has_fault
from slurrywatch.alerts.rules.process_limits import LONG_STOP_S, delays_for
from slurrywatch.alerts.settings import PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.mechanical.limits import FixedLimits, LimitCheck, event_kind
from slurrywatch.analysis.mechanical.rises import is_rise
from slurrywatch.analysis.screening.filters import Screening
from slurrywatch.model.events import Event
from slurrywatch.model.messages import Message
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import SECOND_MS, Seconds

_DEADBAND = 0.1  # Of the limit; for a temperature, see the next.
_TEMPERATURE_DEADBAND_K = 3.0


class MechanicalLimits:
    """Keeps one alarm for each polled signal. A rise that goes on to pass the limit is raised anew."""

    def __init__(self, states: AlarmStates, pump: PumpSettings) -> None:
        self._states = states
        self._pump = pump
        self._limits = FixedLimits(pump.model)
        self._timers: dict[Key, Timer] = defaultdict(Timer)  # Of breaches while a rise's alarm is open.
        self._last_ran: Seconds = states.monotonic

    def check(self, screening: Screening, open_events: Mapping[str, Event]) -> None:
        """Looks at the latest poll. `open_events` are the engine's lasting rises, by signal."""
        if screening.running[0]:
            self._last_ran = self._states.monotonic
        for check in self._limits.check(screening):
            if check.signal not in self._pump.signals:
                continue
            key = Key(Kind(event_kind(check.signal)), self._pump.model.id, check.signal)
            self._follow(key, check, open_events.get(check.signal))
            if check.signal.spec.has_points:
                self._check_danger(check._replace(limit=self._pump.model.bearings.of(check.signal).danger))

    def _follow(self, key: Key, check: LimitCheck, rise: Event | None) -> None:
        states = self._states
        if key in states.open and is_rise(states.open[key].message):
            breached = self._is_breached(check, alarm_is_open=False)
            timer = self._timers[key]
            timer.update(breached, states.monotonic)
            if breached and timer.held >= check.delay:
                states.clear(key, quietly=True)
                states.raise_alarm(key, check.message(key.pump, 0), states.now - round(timer.held * SECOND_MS))
            elif rise:
                states.set_message(key, rise.message)
            else:
                states.clear(key)
            return
        self._timers.pop(key, None)
        if not rise:
            self._observe(key, check, partial(check.message, key.pump, 0))
        elif key not in states.open:  # An alarm for the limit stays open for as long as the rise lasts.
            states.raise_alarm(key, rise.message, rise.start)

    def _check_danger(self, check: LimitCheck) -> None:
        pump = self._pump.model.id
        key = Key(Kind.BEARING_DANGER, pump, check.signal)
        self._observe(key, check, lambda: Message("bearing_danger", breach=check.message(pump, 0)))

    def _observe(self, key: Key, check: LimitCheck, message: Callable[[], Message]) -> None:
        breached = self._is_breached(check, alarm_is_open=key in self._states.open)
        self._states.observe(key, breached, delays_for(check.delay), message)
        if self._states.monotonic - self._last_ran >= LONG_STOP_S:
            self._states.clear(key)

    def _is_breached(self, check: LimitCheck, *, alarm_is_open: bool) -> Presence:
        excess = float(check.excess[0])
        is_margin = check.signal is Signal.GLAND_PRESSURE
        if math.isnan(excess) or (is_margin and has_fault(self._states, self._pump, Signal.DISCHARGE_PRESSURE)):
            return None
        is_temperature = check.signal.family is Signal.BEARING_TEMPERATURE
        deadband = _TEMPERATURE_DEADBAND_K if is_temperature else _DEADBAND * abs(check.limit)
        return excess > (-deadband if alarm_is_open else 0.0)
