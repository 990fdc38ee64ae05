"""Limits on the live values of a running pump."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from slurrywatch.alerts.alarm import Key, Kind
from slurrywatch.alerts.delays import Timing, Verdict
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.columns import Row
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.text.formats import duration

_DAY = 86400.0
_CLEAR_DELAYS = (5.0, 3600.0)
_LONG_STOP = _DAY  # A shorter stop leaves alarms open, or each start would raise them again.


@dataclass(frozen=True)
class Band:
    """Where a value should stay, in that value's own unit. The delay is in seconds."""

    low: float = -math.inf
    high: float = math.inf
    deadband: float = 0.0
    delay: float = 0.0

    def breached(self, value: float, already: bool) -> Verdict:
        margin = min(self.deadband, (self.high - self.low) / 4) if already else 0.0
        return None if math.isnan(value) else not self.low + margin <= value <= self.high - margin

    @property
    def timing(self) -> Timing:
        return Timing(self.delay, min(max(self.delay, _CLEAR_DELAYS[0]), _CLEAR_DELAYS[1]), _DAY)


class Scale(NamedTuple):
    """How a value is shown: (value - zero) / size, in `unit`."""

    unit: str = "%"
    size: float = 1.0
    zero: float = 0.0
    digits: int = 0

    def show(self, value: float) -> str:
        return f"{round((value - self.zero) / self.size, self.digits) + 0.0:.{self.digits}f} {self.unit}"


class Limit(NamedTuple):
    band: Band
    scale: Scale = Scale()


class _Rule(NamedTuple):
    value: str
    signals: tuple[Signal, ...]  # While one of these is known to read wrongly, the rule says nothing.
    text: str


RULES = {
    Kind.OUTSIDE_REGION: _Rule(
        "flow_pct_of_bep",
        (Signal.FLOW, Signal.SPEED),
        "{pump} has run outside its preferred region ({low} to {high} of best-efficiency flow) for {time}, and is now"
        " at {value}. That speeds up wear and wastes energy. Review the duty, the speed or the pump's size.",
    ),
    Kind.MOTOR_OVERLOAD: _Rule(
        "motor_load_pct",
        (Signal.CURRENT, Signal.POWER, Signal.TORQUE),
        "{pump}'s motor has been loaded above {high} of its rating for {time}, and is now at {value}."
        " Lower the speed or the slurry density, and check for rubbing or a blockage.",
    ),
    Kind.LOW_NPSH: _Rule(
        "npsh_margin_m",
        (Signal.FLOW, Signal.SUCTION_PRESSURE, Signal.SUMP_LEVEL, Signal.DENSITY),
        "{pump}'s NPSH margin has been under {low} for {time}, and is now {value}. It may be cavitating."
        " Raise the sump level or lower the flow, and check the suction line.",
    ),
    Kind.LOW_SUMP: _Rule(
        "sump_level_m",
        (Signal.SUMP_LEVEL,),
        "{pump}'s sump level has been under {low} for {time}, and is now {value}. The pump may draw air."
        " Add make-up water or lower the speed, and check the level control.",
    ),
    Kind.DEPOSITION: _Rule(
        "deposition_margin_pct",
        (Signal.FLOW, Signal.DENSITY),
        "{pump}'s margin over the deposition velocity has been under {low} for {time}, and is now {value}."
        " Solids may settle in the line. Raise the flow or flush the line.",
    ),
}


def is_running(values: Row) -> Verdict:
    if values["state"] == Reason.STOPPED:
        return False
    return True if "flow_m3_h" in values or "speed_rpm" in values else None


class ProcessWatch:
    """Of one pump."""

    def __init__(self, pump: Pump, limits: Mapping[Kind, Limit]) -> None:
        self._pump, self.limits = pump, limits
        self._last_stop, self._stopped_since = -math.inf, math.inf

    def look(self, book: AlarmStates, values: Row) -> None:
        running = is_running(values)
        if running is False:
            self._last_stop, self._stopped_since = book.seconds, min(self._stopped_since, book.seconds)
        elif running:
            self._stopped_since = math.inf
        settled = running and book.seconds - self._last_stop > self._pump.limits.settle_time / 1000
        for kind, limit in self.limits.items():
            key, rule = Key(kind, self._pump.id), RULES[kind]
            value = float(values.get(rule.value, math.nan)) if settled else math.nan
            verdict = limit.band.breached(value, key in book.open)
            if verdict and any(Key(Kind.INSTRUMENT_FAULT, key.pump, signal) in book.open for signal in rule.signals):
                verdict = None
            book.judge(key, verdict, limit.band.timing, partial(_message, key, limit, value))
            if running is False and book.seconds - self._stopped_since >= _LONG_STOP:
                book.clear(key)


def _message(key: Key, limit: Limit, value: float) -> Message:
    band, show = limit.band, limit.scale.show
    figures = {"low": show(band.low), "high": show(band.high), "value": show(value), "time": duration(band.delay)}
    return verbatim(RULES[key.kind].text.format(pump=key.pump, **figures))
