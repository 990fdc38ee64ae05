"""Tells a flow meter that has stuck near zero from a blocked line, by the power that the pump draws.

A meter that sticks during a stop goes on reading no flow after the start. But the pump then draws its usual power,
where against a blocked line it would draw about half.
"""

import math
from collections import deque

import numpy as np

from slurrywatch.analysis.performance import Performance
from slurrywatch.analysis.screening.running import Operation
from slurrywatch.physics.base import Array, Mask, ratio

_LOADS_KEPT = 500
_FEWEST_LOADS = 10
_LIGHT_QUANTILE = 0.05
_USUAL_SHARE = 0.9  # Of the pump's light loads with flow.


class StuckFlowWatch:
    """Follows one pump's flow reading and its usual load, in scans of any length that come in time order."""

    def __init__(self) -> None:
        self._loads: deque[float] = deque(maxlen=_LOADS_KEPT)  # Shaft power over density and speed cubed.
        self._reading = math.nan
        self._held_at_rest = False  # Whether the pump has stood since the reading last changed.
        self._load_was_usual: bool | None = None  # At the latest load that was known since then.

    def scan(self, flow: Array, now: Performance, operation: Operation) -> Mask:
        """Marks the blocked samples in which the meter is at fault instead. `flow` is as it was read.

        The reading must have stood still since a stop, and the load be usual. Where the load is unknown, any reading
        but zero is taken as stuck, since a sound meter holds only zero for long.
        """
        # Under the motor's no-load current the shaft power has no value, but is known to be low.
        power = np.where(np.isnan(now.shaft_power) & operation.draws, 0.0, now.shaft_power)
        load = np.asarray(ratio(power, now.density * now.speed**3))
        self._loads.extend(load[operation.running & operation.flowing & (load > 0)][-_LOADS_KEPT:].tolist())
        stuck = np.zeros(len(flow), dtype=bool)
        rows = np.flatnonzero(np.isfinite(flow))
        if not operation.blocked.any():
            rows = rows[-2:]  # Only how the scan ends can matter.
        for row in rows.tolist():
            if flow[row] != self._reading:
                self._reading = float(flow[row])
                self._held_at_rest = False
                self._load_was_usual = None
            self._held_at_rest |= bool(operation.stopped[row])
            if self._held_at_rest and operation.blocked[row]:
                stuck[row] = self._is_stuck(float(load[row]))
        return stuck

    def _is_stuck(self, load: float) -> bool:
        if math.isfinite(load) and len(self._loads) >= _FEWEST_LOADS:
            self._load_was_usual = bool(load >= _USUAL_SHARE * np.quantile(self._loads, _LIGHT_QUANTILE))
        return self._reading != 0 if self._load_was_usual is None else self._load_was_usual
