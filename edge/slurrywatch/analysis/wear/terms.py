"""The three channels that are followed, and the terms of the duty that each depends on.

Channels are natural logarithms, so a change of 0.01 is 1 %. The system channel is the pressure that the pipe or
cyclones need for the flow. Wear does not move it, and most lying instruments do.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.wear.runs import Run
from slurrywatch.model.pump import Pump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Value

CHANNELS = 3
HEAD, EFFICIENCY, SYSTEM = range(CHANNELS)
FLOW_POWERS = np.arange(1, 5)
# The terms: the powers of the flow offset, then solids, then speed (for the system, cyclones open).
SOLIDS, SPEED = 4, 5
TERMS = 6
_SPEED_VARIES = 0.004


def log(values: Value) -> Array:
    """NaN where there is no logarithm."""
    return np.asarray(np.log(np.where(np.greater(values, 0), values, np.nan)))


@dataclass(frozen=True)
class Terms:
    """Measures everything from the usual duty of the pump's first days."""

    pump: Pump
    flow_coefficient: float
    speed: float
    solids: float
    cyclones: float
    speed_varies: bool
    levels: Array = field(default_factory=lambda: np.zeros(CHANNELS))

    @classmethod
    def around(cls, pump: Pump, runs: Sequence[Run]) -> Self:
        blocks = Samples.join([run.blocks for run in runs])
        usual = derive(pump, blocks)
        duty = map(robust.median, (usual.flow_coefficient, usual.speed, usual.volume_fraction))
        flow_coefficient, speed, solids = duty
        cyclones = robust.median(blocks.column(Signal.CYCLONES_OPEN))
        varies = bool(np.nanstd(usual.speed) > _SPEED_VARIES * speed)
        terms = cls(pump, flow_coefficient, speed, solids, cyclones if cyclones > 0 else np.nan, varies)
        return replace(terms, levels=np.nan_to_num([robust.median(column) for column in terms.rows(blocks)[..., 0].T]))

    @property
    def flow(self) -> float:
        return self.flow_coefficient * self.speed * self.pump.impeller_diameter**3

    def rows(self, readings: Samples) -> Array:
        """[row, channel, value then terms]. A channel that cannot be known is NaN throughout."""
        now = derive(self.pump, readings)
        rows = np.zeros((len(readings), CHANNELS, 1 + TERMS))
        values, terms = rows[..., 0], rows[..., 1:]
        values[:] = log(np.column_stack([now.head_coefficient, now.efficiency, self._pressure(readings) / now.density]))
        values -= self.levels
        terms[:, :SYSTEM, :SOLIDS] = ((now.flow_coefficient / self.flow_coefficient - 1)[:, None] ** FLOW_POWERS)[
            :, None
        ]
        terms[:, :, SOLIDS] = (now.volume_fraction - self.solids)[:, None]
        terms[:, :SYSTEM, SPEED] = log(now.speed / self.speed)[:, None]
        if np.isfinite(self.cyclones):
            terms[:, SYSTEM, SPEED] = log(readings.column(Signal.CYCLONES_OPEN) / self.cyclones)
        load = log(now.flow / self.flow) - terms[:, SYSTEM, SPEED]
        terms[:, SYSTEM, :2] = np.column_stack([load, load**2])
        rows[~np.isfinite(rows).all(axis=2)] = np.nan
        return rows

    def _pressure(self, readings: Samples) -> Array:
        signal = self.pump.head_signals[0]
        return readings.column(signal) if signal in self.pump.measured else np.full(len(readings), np.nan)
