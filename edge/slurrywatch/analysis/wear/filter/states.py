"""What the filter estimates for a group of pumps, and where each number sits in its state vector."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.curves.terms import FLOW, SOLIDS
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array


class Channel(StrEnum):
    """What is observed of a run, each as a natural logarithm. Wear shows in the first two."""

    HEAD = "head"  # The head coefficient, at the usual duty.
    POWER = "power"  # The head coefficient over the efficiency, likewise: the power that the pump takes.
    SYSTEM = "system"  # The pressure that the pipe or cyclones need for the usual flow.
    FLOW = "flow"
    DENSITY = "density"
    WATER = "water"  # The density that is read on flush water.
    SPEED = "speed"  # Of a pump at a fixed speed.


PUMP_CHANNELS = (Channel.HEAD, Channel.POWER)
PROCESS_SIGNALS = {
    Channel.FLOW: Signal.FLOW,
    Channel.DENSITY: Signal.DENSITY,
    Channel.WATER: Signal.DENSITY,
    Channel.SPEED: Signal.SPEED,
}


class Quantity(StrEnum):
    """A kind of state. Those of a meter have its tag as their owner, and the rest a pump's id."""

    AS_NEW = auto()  # By pump channel: its level on the pump as new.
    WEAR = auto()  # By pump channel: the head lost, and the power gained.
    RATE = auto()  # By pump channel: of that wear, a day.
    USUAL_RATE = auto()  # By pump channel: the mean rate over this life and past ones.
    STEP_RATE = auto()  # Head lost a day on average in bursts, less that won back by adjustments.
    FOULING = auto()  # Head that a restart wins back for a while.
    SEEN_NEW = auto()  # 1 once the pump has been seen or declared as new.
    CHANCE = auto()  # By kind of change: how often it has happened to this pump, a day.
    PASSING = auto()  # By pump channel and part: the passing effect of the ore and the meters.
    SHAPE_ERROR = auto()  # By pump channel and term: the error of that coefficient, in standard deviations.
    PROCESS = auto()  # By other channel: its true level.
    FAULT = auto()  # Of a meter: how far an open fault differs from its nominal size.
    DRIFT = auto()  # Of a meter.
    DRIFT_RATE = auto()  # Of a meter, a calendar day.


class Recurring(StrEnum):
    """A kind of change that recurs, so that its chance is learnt for each pump."""

    BURST = "burst"
    ADJUSTMENT = "adjustment"
    ODD_RUN = "odd run"
    AIR = "air"
    PROCESS = "process"


@dataclass(frozen=True)
class Meter:
    """Something that can shift the channels for a while: an instrument, or air or density that none shows."""

    tag: str
    signals: dict[str, Signal | None]  # By pump, its name for the instrument; None for air.
    is_instrument: bool
    drift_share: float  # Of a densitometer's drift.

    @property
    def is_air(self) -> bool:
        """Whether it stands for air or froth in a pump."""
        return None in self.signals.values()


SHAPE_TERMS = (FLOW, SOLIDS)  # The errors of the other terms count as scatter.
_UNKNOWN_SD = {Quantity.AS_NEW: 0.5, Quantity.PROCESS: 10.0, Quantity.SHAPE_ERROR: 1.0}
_DRIFTS_WITH_PIPE = (Signal.FLOW, Signal.DENSITY)


class States:
    """Numbers the states of a group of pumps. `states[quantity, owner, ...]` is a position in the vector."""

    def __init__(self, pumps: Sequence[Pump]) -> None:
        self.pumps = {pump.id: pump for pump in pumps}
        self.meters = _meters(pumps)
        self._positions: dict[tuple[object, ...], int] = {}
        self._by_quantity: dict[object, list[int]] = {}
        for pump in pumps:
            self._add_pump(pump)
        for meter in self.meters:
            self._add(Quantity.FAULT, meter.tag)
            if meter.drift_share:
                self._add(Quantity.DRIFT, meter.tag)
                self._add(Quantity.DRIFT_RATE, meter.tag)
        self.drift_pattern = self._drift_pattern()

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, key: tuple[object, ...]) -> int:
        return self._positions[key]

    def __contains__(self, key: tuple[object, ...]) -> bool:
        return key in self._positions

    def get(self, key: tuple[object, ...]) -> int | None:
        """Gives a state's position, or None if the group has no such state."""
        return self._positions.get(key)

    def all_of(self, quantity: Quantity) -> list[int]:
        """Gives the positions of every state of one kind."""
        return self._by_quantity.get(quantity, [])

    def process_key(self, pump: Pump, channel: Channel) -> tuple[object, ...]:
        """Gives the key of a process level. Pumps that share an instrument share its level too."""
        owner = pump.id if channel is Channel.SYSTEM else pump.tag(PROCESS_SIGNALS[channel])
        return Quantity.PROCESS, owner, channel

    def meter_errors(self, mean: Array) -> Array:
        """Gives each meter's drift, with the part of an open fault that its nominal size leaves out."""
        errors = mean[self.all_of(Quantity.FAULT)]
        errors[[bool(meter.drift_share) for meter in self.meters]] += mean[self.all_of(Quantity.DRIFT)]
        return np.asarray(errors)

    def prior(self) -> tuple[Array, Array]:
        """Gives the mean and covariance before the first run. A pump's rates are set as it first runs."""
        mean = np.zeros(len(self))
        covariance = np.zeros((len(self), len(self)))
        for quantity, sd in _UNKNOWN_SD.items():
            covariance[self.all_of(quantity), self.all_of(quantity)] = sd**2
        rates = self.all_of(Quantity.DRIFT_RATE)
        covariance[np.ix_(rates, rates)] = tuning.DRIFT_RATE_SD**2 * self.drift_pattern
        for pump in self.pumps.values():
            for kind, chance in first_chances().items():
                mean[self[Quantity.CHANCE, pump.id, kind]] = chance
        return mean, covariance

    def _drift_pattern(self) -> Array:
        """Gives the covariance of the meters' drift rates, over that of a densitometer."""
        drifting = [meter for meter in self.meters if meter.drift_share]
        tags = [meter.tag for meter in drifting]
        lines = {
            tuple(tags.index(pump.tag(signal)) for signal in _DRIFTS_WITH_PIPE)
            for pump in self.pumps.values()
            if all(signal in pump.measured for signal in _DRIFTS_WITH_PIPE)
        }
        correlation = np.eye(len(drifting))
        for flow, density in lines:
            # Spread over several pairs that share a meter, so that the covariance stays positive.
            correlation[flow, density] = correlation[density, flow] = tuning.PIPE_WEAR_CORRELATION / len(lines) ** 0.5
        shares = [meter.drift_share for meter in drifting]
        return np.asarray(correlation * np.outer(shares, shares))

    def _add(self, *key: object) -> None:
        if key not in self._positions:
            self._by_quantity.setdefault(key[0], []).append(len(self))
            self._positions[key] = len(self)

    def _add_pump(self, pump: Pump) -> None:
        for quantity in (Quantity.STEP_RATE, Quantity.FOULING, Quantity.SEEN_NEW):
            self._add(quantity, pump.id)
        for kind in Recurring:
            self._add(Quantity.CHANCE, pump.id, kind)
        for channel in PUMP_CHANNELS:
            for quantity in (Quantity.AS_NEW, Quantity.WEAR, Quantity.RATE, Quantity.USUAL_RATE):
                self._add(quantity, pump.id, channel)
            if channel is Channel.HEAD or pump.power_signal:
                for part in range(len(tuning.PASSING)):
                    self._add(Quantity.PASSING, pump.id, channel, part)
                for term in SHAPE_TERMS:
                    self._add(Quantity.SHAPE_ERROR, pump.id, channel, term)
        if self._sees_system(pump):
            self._add(*self.process_key(pump, Channel.SYSTEM))
        for channel, signal in PROCESS_SIGNALS.items():
            if signal in pump.measured:
                self._add(*self.process_key(pump, channel))

    def _sees_system(self, pump: Pump) -> bool:
        """Tells whether the outlet gauge shows the line. One between two stages shows only the stage before it."""
        gauge = pump.head_signals[0]
        suctions = {other.tag(Signal.SUCTION_PRESSURE) for other in self.pumps.values()}
        one_of_several = gauge is Signal.DIFFERENTIAL_PRESSURE and len(self.pumps) > 1
        return gauge in pump.measured and pump.tag(gauge) not in suctions and not one_of_several


def first_chances() -> dict[Recurring, float]:
    """Gives the chance a day of each recurring change, before any is learnt from the pump's record."""
    return {
        Recurring.BURST: tuning.BURST_CHANCE,
        Recurring.ADJUSTMENT: tuning.ADJUSTMENT_CHANCE,
        Recurring.ODD_RUN: tuning.ODD_RUN_CHANCE,
        Recurring.AIR: tuning.AIR_CHANCE,
        Recurring.PROCESS: tuning.PROCESS_CHANGE_CHANCE,
    }


def instrument_signals(pump: Pump) -> list[Signal]:
    """Lists the measured signals that a pump's wear figures rest on."""
    return [signal for signal in pump.measured if signal in (*pump.essential_signals, pump.power_signal)]


def _meters(pumps: Sequence[Pump]) -> list[Meter]:
    meters: dict[str, Meter] = {}
    for pump in pumps:
        for signal in instrument_signals(pump):
            drift_share = tuning.DRIFT_SHARES.get(signal, tuning.OTHER_DRIFT_SHARE)
            tag = pump.tag(signal)
            meter = meters.setdefault(tag, Meter(tag, {}, True, drift_share))
            meter.signals[pump.id] = signal
        air = Meter(f"air in {pump.id}", {pump.id: None}, False, 0.0)
        meters[air.tag] = air
        if Signal.DENSITY not in pump.measured:
            density = Meter(f"density in {pump.id}", {pump.id: Signal.DENSITY}, False, 1.0 if pump.slurry else 0.0)
            meters[density.tag] = density
    return list(meters.values())
