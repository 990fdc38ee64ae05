"""The instruments that are known to read wrongly, and the corrections that stand in for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from slurrywatch.analysis.wear.causes import Cause, Explanation
from slurrywatch.analysis.wear.terms import CHANNELS
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Mask

HOLD_DAYS = 10  # With data, for which a fault is kept out before its correction is trusted.
_LONGEST_HOLD_DAYS = 45
_STILL_MOVING = 0.025
_READS_TRUE = 0.015


def reads_true(log_gain: float, former_log_gain: float) -> bool:
    return abs(log_gain) < max(_READS_TRUE, 0.25 * abs(former_log_gain))


def _in_words(log_gain: float) -> str:
    return f"about {abs(100 * math.expm1(log_gain)):.0f} % {'high' if log_gain > 0 else 'low'}"


def drift_ended(pump: str, signal: Signal, log_gain: float, time: int) -> Event:
    message = (
        f"{pump}: the {signal.label} signal had drifted until it read {_in_words(log_gain)}, and has jumped back."
        " Wear figures from before this may be too high."
    )
    return Event(EventKind.INSTRUMENT_FAULT, time, time, verbatim(message), signal)


@dataclass
class Fault:
    signal: Signal
    start: int
    rivals: list[Explanation]
    log_gain: float = 0.0
    distrusted: Mask = field(default_factory=lambda: np.zeros(CHANNELS, dtype=bool))
    misfit: Array = field(default_factory=lambda: np.zeros(CHANNELS))  # What no gain explains.
    doubt: Array = field(default_factory=lambda: np.zeros(CHANNELS))  # Variance that the correction adds.
    step: Array = field(default_factory=lambda: np.zeros(CHANNELS))  # What it did to the channels at first.
    days_held: int = 0
    gains_by_day: list[float] = field(default_factory=list)

    @property
    def held(self) -> bool:
        return bool(self.distrusted.any())

    def count_day(self) -> bool:
        """True once the bias has stood still long enough to be corrected for."""
        self.days_held += 1
        self.gains_by_day = [*self.gains_by_day[1 - HOLD_DAYS :], self.log_gain]
        steady = len(self.gains_by_day) == HOLD_DAYS and abs(self.gains_by_day[0] - self.log_gain) < _STILL_MOVING
        return steady or self.days_held >= _LONGEST_HOLD_DAYS

    def event(self, pump: str, end: int | None = None) -> Event:
        size = _in_words(self.log_gain)
        sentences = [f"{pump}: the {self.signal.label} signal {'reads' if end is None else 'read'} {size}."]
        if self.misfit.any():
            sentences.append("That does not explain all that changed, so a second instrument may be wrong too.")
        if self.rivals:
            sentences.append(name_rivals(self.rivals))
        if end is None and self.held:
            sentences.append("These days are left out of the wear figures that depend on it. Check the instrument.")
        elif end is None:
            sentences.append("Wear figures now correct for it, and are less certain.")
            sentences.append("Check the instrument, then log a recalibration.")
        return Event(EventKind.INSTRUMENT_FAULT, self.start, end, verbatim(" ".join(sentences)), self.signal)


def name_rivals(rivals: Sequence[Explanation]) -> str:
    return f"The evidence also fits {' or '.join(dict.fromkeys(map(_describe, rivals)))}." if rivals else ""


def _describe(rival: Explanation) -> str:
    if rival.signal:
        return f"a wrong {rival.signal.label} signal"
    return "sudden damage to the pump" if rival.cause is Cause.LOSS else "a repair"


class Corrections:
    def __init__(self) -> None:
        self.faults: dict[Signal, Fault] = {}
        # After a recalibration, these bring an instrument back to the scale that the baseline was measured on.
        self.bridges: dict[Signal, float] = {}
        self._bridged_misfit = np.zeros(CHANNELS)

    @property
    def distrusted(self) -> Mask:
        return np.asarray(sum((fault.distrusted for fault in self.faults.values()), np.zeros(CHANNELS)) > 0)

    @property
    def hidden_loss(self) -> Array:
        """What the corrections hide if they are wrong, and the pump was damaged after all."""
        doubted = (one.step for one in self.faults.values() if Explanation(Cause.LOSS) in one.rivals)
        return np.asarray(np.maximum(-sum(doubted, np.zeros(CHANNELS)), 0))

    def log_gain(self, signal: Signal | None, *, faults: bool = True) -> float:
        if signal is None:
            return 0.0
        fault = self.faults.get(signal) if faults else None
        return self.bridges.get(signal, 0.0) + (fault.log_gain if fault else 0.0)

    def misfit(self, *, faults: bool = True) -> Array:
        return sum((fault.misfit for fault in self.faults.values() if faults), self._bridged_misfit)

    def apply(self, readings: Samples, *, faults: bool = True) -> Samples:
        gains = {signal: math.exp(self.log_gain(signal, faults=faults)) for signal in readings.values}
        return Samples(readings.time, {signal: column / gains[signal] for signal, column in readings.values.items()})

    def bridge(self, signal: Signal, log_gain: float) -> None:
        before = self.bridges.get(signal, 0.0)
        self.bridges[signal] = 0.0 if reads_true(before + log_gain, before) else before + log_gain

    def accept_as_right(self, signal: Signal) -> None:
        """Ends the fault but keeps its correction, until the data show that the reading has changed."""
        fault = self.faults.pop(signal)
        self.bridge(signal, fault.log_gain)
        self._bridged_misfit = self._bridged_misfit + fault.misfit
