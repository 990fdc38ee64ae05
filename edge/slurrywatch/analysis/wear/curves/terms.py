"""The three curves that are learnt, and the terms of the duty that each depends on.

The curves are the head coefficient, the efficiency, and the pressure that the pipe or cyclones need for the flow.
Each is a natural logarithm, so a change of 0.01 is 1 %.
"""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.wear import tuning
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Value

CURVES = 3
HEAD, EFFICIENCY, SYSTEM = range(CURVES)
PUMP_CURVES = slice(SYSTEM)  # Head and efficiency.
FLOW_POWERS = np.arange(1, 5)
# The terms: the powers of the flow's offset, then solids, then speed (for the system, cyclones open).
FLOW, FLOW_SQUARED, SOLIDS, SPEED = 0, 1, 4, 5
FLOW_TERMS = slice(SOLIDS)
TERMS = 6


def log(values: Value) -> Array:
    """Takes the natural logarithm, and gives NaN where there is none."""
    return np.asarray(np.log(np.where(np.greater(values, 0), values, np.nan)))


def flow_powers(offset: Value) -> Array:
    """Gives [power, ...]: the `FLOW_POWERS` of an offset. Multiplying is many times faster than `**`."""
    square = offset * offset
    return np.array([offset, square, square * offset, square * square])


@dataclass(frozen=True)
class Terms:
    """The usual duty of a pump's first days, in SI units, from which all terms are measured."""

    pump: Pump
    flow_coefficient: float
    speed: float
    solids: float
    cyclones: float
    speed_varies: bool
    levels: Array = field(default_factory=lambda: np.zeros(CURVES))  # Taken off each curve's value.

    @classmethod
    def around(cls, pump: Pump, readings: Samples, trim: float) -> Self:
        """Takes the medians of these readings as the usual duty."""
        now = derive(pump, readings)
        speed = robust.median(now.speed)
        cyclones = robust.median(readings.column(Signal.CYCLONES_OPEN))
        terms = cls(
            pump,
            flow_coefficient=robust.median(now.flow_coefficient) / trim,
            speed=speed,
            solids=robust.median(now.volume_fraction),
            cyclones=cyclones if cyclones > 0 else np.nan,
            speed_varies=bool(np.nanstd(now.speed) > tuning.SPEED_VARIES * speed),
        )
        levels = [robust.median(values) for values in terms.rows(readings, trim)[..., 0].T]
        return replace(terms, levels=np.nan_to_num(levels))

    @property
    def flow(self) -> float:
        """The usual flow, in m³/s."""
        return self.flow_coefficient * self.speed * self.pump.impeller_diameter**3

    def rows(self, readings: Samples, trim: float) -> Array:
        """Gives [reading, curve, its value and then its terms]. A curve that cannot be known is NaN throughout.

        An impeller of `trim` times the config's diameter is brought to that diameter by the trimming laws.
        """
        now = derive(self.pump, readings)
        table = np.zeros((CURVES, 1 + TERMS, len(readings)))  # numpy is quickest along the last axis.
        values, terms = table[:, 0], table[:, 1:]
        system = self._system_pressure(readings) / now.density
        values[:] = log(np.array([now.head_coefficient / trim**2, now.efficiency, system])) - self.levels[:, None]
        terms[PUMP_CURVES, FLOW_TERMS] = flow_powers(now.flow_coefficient / trim / self.flow_coefficient - 1)
        terms[:, SOLIDS] = now.volume_fraction - self.solids
        terms[PUMP_CURVES, SPEED] = log(now.speed / self.speed)
        if np.isfinite(self.cyclones):
            terms[SYSTEM, SPEED] = log(readings.column(Signal.CYCLONES_OPEN) / self.cyclones)
        flow_per_cyclone = log(now.flow / self.flow) - terms[SYSTEM, SPEED]
        terms[SYSTEM, FLOW] = flow_per_cyclone
        terms[SYSTEM, FLOW_SQUARED] = flow_per_cyclone**2
        is_known = np.isfinite(table).all(axis=1, keepdims=True)
        return np.where(is_known, table, np.nan).transpose(2, 0, 1)

    def _system_pressure(self, readings: Samples) -> Array:
        signal = self.pump.head_signals[0]
        return readings.column(signal) if signal in self.pump.measured else np.full(len(readings), np.nan)
