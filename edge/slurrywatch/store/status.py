"""The running agent's view of the present, shared in memory with the page and the alerts."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from slurrywatch.condition.live import live_values
from slurrywatch.condition.results import Values
from slurrywatch.condition.signals import Quality, Signal
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.store.frames import Frame


@dataclass
class SourceHealth:
    """Of one connection. Times are ms since 1970 UTC."""

    name: str
    channels: range  # Its positions in a frame.
    online: bool | None = None  # None until the first poll ends.
    since: int = 0
    detail: str = ""
    poll_seconds: float = 0.0
    skipped_polls: int = 0


@dataclass
class AgentStatus:
    frame: Frame | None = None
    sources: list[SourceHealth] = field(default_factory=list)
    polling_until: float = 0.0  # Monotonic seconds by which the next frame is overdue.
    missed_polls: int = 0
    loop_lag: float = 0.0  # The event loop's longest recent delay, in seconds.
    room_seconds: float | None = None  # While InfluxDB is away: how long the store can take that, at least.
    delivery_errors: dict[str, str] = field(default_factory=dict)  # By channel, while it fails.
    faults: dict[str, str] = field(default_factory=dict)  # The agent's own troubles, as messages by a stable key.


class SignalNow(NamedTuple):
    value: float | None
    unit: str
    quality: Quality


class PumpNow(NamedTuple):
    signals: dict[Signal, SignalNow]
    values: Values


def pump_now(pump: MonitoredPump, frame: Frame) -> PumpNow:
    """One pump's live readings and constants, and what follows from them."""
    signals, columns = {}, frame.layout.columns.get(pump.id, {})
    for signal, entry in pump.settings.signals.entries().items():
        if entry.value is not None:
            number, unit = entry.constant(signal)
            signals[signal] = SignalNow(number, unit.name, Quality.GOOD)
        elif (position := columns.get(signal)) is not None:
            quality = Quality(int(frame.qualities[position]))
            value = float(frame.readings[position]) if quality is Quality.GOOD else None
            signals[signal] = SignalNow(value, entry.unit, quality)
    samples = frame.layout.samples(pump, np.array([frame.time]), frame.readings[None, :])
    return PumpNow(signals, live_values(pump.model, samples)[0])
