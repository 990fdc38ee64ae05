"""Holds a pump's bearings and gland water against fixed limits, for the engine and the live alerts alike."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.mechanical.recent import Recent
from slurrywatch.analysis.screening.filters import Screening
from slurrywatch.model.events import EventKind
from slurrywatch.model.messages import Message
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import Seconds
from slurrywatch.physics.base import GRAVITY, Array

_FAILED_SHARE = 0.3  # Of the usual gland flow.
_NO_GLAND_FLOW = 0.2 / 60_000  # m³/s


class LimitCheck(NamedTuple):
    """One signal's samples against its limit, in SI units. A value is NaN where it cannot be judged."""

    signal: Signal
    values: Array
    limit: float
    delay: Seconds

    @property
    def excess(self) -> Array:
        """Gives how far each value is on the wrong side: over the limit for a bearing, under it for the gland."""
        return self.values - self.limit if self.signal.spec.has_points else self.limit - self.values

    def message(self, pump: str, row: int) -> Message:
        """Words the breach, with the value of one sample."""
        value, limit = (shown(self.signal, number) for number in (self.values[row], self.limit))
        return Message(f"past_limit_{self.signal.family}", pump=pump, signal=self.signal, value=value, limit=limit)


def event_kind(signal: Signal) -> EventKind:
    """Gives the kind of event that a signal of the bearings or the gland raises."""
    return EventKind(signal.family) if signal.spec.has_points else EventKind.GLAND_WATER


def shown(signal: Signal, value: float) -> float:
    """Converts a value from SI units to those of the signal's live column."""
    return float(signal.spec.live.from_si(np.array(value))) if signal.spec.live else value


def gland_margin(pump: Pump, screening: Screening) -> Array:
    """Gives gland pressure less discharge pressure, in Pa. With no discharge gauge, that comes from the head."""
    samples, now = screening.samples, screening.performance
    discharge = samples.column(Signal.DISCHARGE_PRESSURE)
    if not pump.has(Signal.DISCHARGE_PRESSURE):
        suction = np.nan_to_num(now.suction_head * now.density * GRAVITY)
        discharge = samples.column(Signal.DIFFERENTIAL_PRESSURE) + suction
    return samples.column(Signal.GLAND_PRESSURE) - discharge


class FixedLimits:
    """Checks each signal of the bearings and the gland while the pump runs. It learns the usual gland flow."""

    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self.signals = [signal for signal in pump.measured if signal.is_mechanical]
        self._gland_flow = Recent(1)

    def check(self, screening: Screening) -> Iterator[LimitCheck]:
        """Gives a check for each signal. Samples must come in time order."""
        pump = self._pump
        for signal in self.signals:
            values = np.where(screening.running, screening.samples.column(signal), np.nan)
            if signal is Signal.GLAND_PRESSURE:
                margin = np.where(screening.running, gland_margin(pump, screening), np.nan)
                yield LimitCheck(signal, margin, pump.gland.least_margin, pump.gland.delay)
            elif signal is Signal.GLAND_FLOW:
                least = self._least_gland_flow()
                flowing = values >= least
                self._gland_flow.add(screening.samples.time[flowing], values[flowing, None])
                yield LimitCheck(signal, values, least, pump.gland.delay)
            else:
                yield LimitCheck(signal, values, pump.bearings.of(signal).limit, pump.bearings.delay)

    def _least_gland_flow(self) -> float:
        if self._pump.gland.least_flow is not None:
            return self._pump.gland.least_flow
        return float(np.fmax(_FAILED_SHARE * self._gland_flow.usual[0], _NO_GLAND_FLOW))
