"""What the rules are told about the plant. `Config.alert_settings` fills these."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from slurrywatch.alerts.alarm import Kind
from slurrywatch.alerts.delays import Presence
from slurrywatch.model.frames import Layout
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Seconds, Times
from slurrywatch.physics.base import Array


class Scale(NamedTuple):
    """How a value is shown: (value - zero) / size, in `unit`, with so many digits after the point."""

    unit: str = "%"
    size: float = 1.0
    zero: float = 0.0
    digits: int = 0

    def amount(self, value: float) -> Message:
        """Gives the value with its unit, as people see it."""
        shown = round((value - self.zero) / self.size, self.digits) + 0.0  # Adding zero turns -0.0 into 0.0.
        return Message("alarm_amount", value=shown, digits=self.digits, unit=self.unit)


@dataclass(frozen=True)
class Limit:
    """The range that a value should stay in, in that value's own unit, and how long it may be outside."""

    low: float = -math.inf
    high: float = math.inf
    deadband: float = 0.0
    delay: Seconds = 0.0
    scale: Scale = Scale()  # noqa: RUF009 (a tuple cannot change)

    def is_breached(self, value: float, *, alarm_is_open: bool) -> Presence:
        """Says whether the value is outside. For an open alarm the range narrows by the deadband, at most by half."""
        if math.isnan(value):
            return None
        margin = min(self.deadband, (self.high - self.low) / 4) if alarm_is_open else 0.0
        return not self.low + margin <= value <= self.high - margin


@dataclass(frozen=True)
class PumpSettings:
    """One pump and its rules. A rule that is off is None, or absent from `limits`."""

    model: Pump
    samples_in: Callable[[Layout, Times, Array], Samples]  # Picks the pump's readings from frames, in SI units.
    signals: Collection[str]  # Those that can be lost. On a live pump, one with only a column is missing by design.
    is_live: bool  # Whether any signal is polled.
    limits: Mapping[Kind, Limit]
    speed_reserve: Limit | None
    signal_lost_delay: Seconds | None
    no_flow_delay: Seconds | None
    users: Mapping[str, Sequence[tuple[str, str]]]  # By signal: each pump that uses its instrument, and as what.


@dataclass(frozen=True)
class SourceSettings:
    """One connection to the plant."""

    poll_interval: Seconds
    devices: Mapping[tuple[str, Signal], str]  # By pump and signal. Empty if the protocol has no devices.


@dataclass(frozen=True)
class AlertSettings:
    """The whole site."""

    site: str
    pumps: Mapping[str, PumpSettings]
    sources: Mapping[str, SourceSettings]
    queues: Collection[str]  # The channels of the outbox that are in use.
    offline_delay: Seconds
    backlog_delay: Seconds
    store_folder: str
    least_free_bytes: float
