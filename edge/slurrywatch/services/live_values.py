"""One pump's readings in the latest poll, and what follows from them."""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.live import live_values
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.columns import Row
from slurrywatch.model.frames import Frame
from slurrywatch.model.signals import Quality, Signal


class SignalNow(NamedTuple):
    value: float | None
    unit: str
    quality: Quality


class PumpNow(NamedTuple):
    signals: dict[Signal, SignalNow]
    values: Row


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
    samples = pump.samples_in(frame.layout, np.array([frame.time]), frame.readings[None, :])
    return PumpNow(signals, live_values(pump.model, samples)[0])
