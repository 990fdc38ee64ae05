"""Rules that hold a running pump's live values against limits."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Delays, Presence
from slurrywatch.alerts.rules.engine_events import has_fault
from slurrywatch.alerts.settings import Limit, PumpSettings
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.live import LiveValues
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.messages import Message
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import SECOND_MS, Seconds

_DAY_S = 86400.0
_LONGEST_FIRST_CLEAR_DELAY_S = 3600.0
LONG_STOP_S = _DAY_S  # A shorter stop leaves alarms open, or each start would raise them again.


class LimitRule(NamedTuple):
    """What one limit is held against. Its sentence is in `text/catalog/alerts.py`, under `limit_` and its kind."""

    value_of: Callable[[LiveValues], float]
    signals: tuple[Signal, ...]  # While one of these is known to read wrongly, the rule raises nothing.


LIMIT_RULES = {
    Kind.OUTSIDE_REGION: LimitRule(lambda live: live.flow_pct_of_bep, (Signal.FLOW, Signal.SPEED)),
    Kind.MOTOR_OVERLOAD: LimitRule(lambda live: live.motor_load_pct, (Signal.CURRENT, Signal.POWER, Signal.TORQUE)),
    Kind.LOW_NPSH: LimitRule(
        lambda live: live.npsh_margin_m, (Signal.FLOW, Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL, Signal.DENSITY)
    ),
    Kind.LOW_SUMP: LimitRule(lambda live: live.reading(Signal.SUMP_LEVEL), (Signal.SUMP_LEVEL,)),
    Kind.DEPOSITION: LimitRule(lambda live: live.deposition_margin_pct, (Signal.FLOW, Signal.DENSITY)),
}


def is_running(values: LiveValues) -> Presence:
    """Says from a pump's live values whether it runs; None if that cannot be told."""
    return None if math.isnan(values.running) else bool(values.running)


class ProcessLimits:
    """Applies one pump's limits, once it has settled after a start."""

    def __init__(self, states: AlarmStates, pump: PumpSettings) -> None:
        self._states = states
        self._pump = pump
        self._last_seen_stopped: Seconds = -math.inf
        self._stopped_since: Seconds = math.inf

    def check(self, values: LiveValues) -> None:
        """Holds the pump's present live values against each limit."""
        now_s = self._states.monotonic
        running = is_running(values)
        if running is False:
            self._last_seen_stopped = now_s
            self._stopped_since = min(self._stopped_since, now_s)
        elif running:
            self._stopped_since = math.inf
        pumping = running and values.state != Reason.NO_FLOW  # That has its own alarm.
        settled = pumping and now_s - self._last_seen_stopped > self._pump.model.limits.settle_time / SECOND_MS
        long_stopped = running is False and now_s - self._stopped_since >= LONG_STOP_S
        for kind, limit in self._pump.limits.items():
            key = Key(kind, self._pump.model.id)
            value = LIMIT_RULES[kind].value_of(values) if settled else math.nan
            breached = limit.is_breached(value, alarm_is_open=key in self._states.open)
            if breached and self._has_faulty_instrument(key):
                breached = None
            self._states.observe(key, breached, delays_for(limit.delay), partial(_message, key, limit, value))
            if long_stopped:
                self._states.clear(key)

    def _has_faulty_instrument(self, key: Key) -> bool:
        signals = LIMIT_RULES[key.kind].signals
        return any(has_fault(self._states, self._pump, signal) for signal in signals)


def delays_for(delay: Seconds) -> Delays:
    """Gives the delays of a rule on a running pump, from its delay to raise."""
    return Delays.alike(delay, longest_first_clear=_LONGEST_FIRST_CLEAR_DELAY_S, longest_to_clear=_DAY_S)


def _message(key: Key, limit: Limit, value: float) -> Message:
    amount = limit.scale.amount
    low = amount(limit.low) if math.isfinite(limit.low) else None
    high = amount(limit.high) if math.isfinite(limit.high) else None
    return Message(f"limit_{key.kind}", pump=key.pump, delay_s=limit.delay, low=low, high=high, value=amount(value))
