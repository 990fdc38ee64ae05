"""One pump's readings in the latest poll, and what follows from them."""

from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.live import LiveValues, live_values
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.frames import Frame
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Quality, Signal


class SignalNow(NamedTuple):
    """A reading in its configured unit. The value is None unless the quality is good."""

    value: float | None
    unit: str
    quality: Quality


class PumpNow(NamedTuple):
    """A pump's live readings and constants, and the figures worked out from them."""

    signals: dict[Signal, SignalNow]
    figures: LiveValues


def pump_now(pump: MonitoredPump, frame: Frame, fitted: Pump | None = None) -> PumpNow:
    """Picks one pump's readings from a frame, adds its constants, and works out its figures.

    `fitted` is the pump with the impeller that the maintenance log gives it; by default it has the config's.
    """
    signals = {}
    columns = frame.layout.columns.get(pump.id, {})
    for signal, entry in pump.settings.signals.entries().items():
        if entry.value is not None:
            number, unit = entry.constant(signal)
            signals[signal] = SignalNow(number, unit.name, Quality.GOOD)
        elif (position := columns.get(signal)) is not None:
            quality = Quality(int(frame.qualities[position]))
            value = float(frame.readings[position]) if quality is Quality.GOOD else None
            signals[signal] = SignalNow(value, entry.unit, quality)
    samples = pump.samples_in(frame.layout, np.array([frame.time]), frame.readings[None, :])
    (figures,) = live_values(fitted or pump.model, samples)
    return PumpNow(signals, figures)
