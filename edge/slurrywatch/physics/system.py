"""The head that a pipeline asks of its pump (step 3 of Flygt's slurry handbook), and where two curves meet."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from slurrywatch.physics.base import GRAVITY, Array, Value, ratio, require_positive
from slurrywatch.physics.pipe import Pipe

MOTOR_MARGIN = 0.2  # The handbook's advice for slurry.


@dataclass(frozen=True)
class System:
    """The line from the sump to its end. Heads are in metres of slurry, and `end_pressure` is in Pa.

    `friction_multiplier` is the handbook's graph 3b, if the user has read it.
    """

    static_head: float
    pipe: Pipe | None = None
    end_pressure: float = 0.0
    friction_multiplier: float | None = None

    def __post_init__(self) -> None:
        if self.friction_multiplier is not None:
            require_positive(friction_multiplier=self.friction_multiplier)

    def friction_head(self, flow: Value, kinematic_viscosity: Value) -> Value:
        """Gives the head lost to friction, for a flow in m³/s and a viscosity in m²/s."""
        multiplier = self.friction_multiplier or 1.0
        return multiplier * self.pipe.friction_head(flow, kinematic_viscosity) if self.pipe else 0 * flow

    def pressure_head(self, density: Value) -> Value:
        """Gives the pressure at the end of the line as a head."""
        return ratio(self.end_pressure, density * GRAVITY)


def equivalent_water_head(head: Value, head_ratio: Value) -> Value:
    """Gives the head to look for on a maker's clear-water curve (the handbook's step 4)."""
    return ratio(head, head_ratio)


def last_fall_through_zero(surplus: Callable[[Array], Value], low: float, high: float) -> float:
    """Finds the highest point between `low` and `high` at which `surplus` turns negative; NaN if it never does.

    A derated curve can droop at low flow and so meet the system's twice. Only the second meeting is stable.
    """
    from scipy.optimize.elementwise import find_root  # Slow to import, and only the what-if needs it.

    points = np.linspace(low, high, 201)
    values = np.asarray(surplus(points))
    falls = np.flatnonzero((values[:-1] >= 0) & (values[1:] < 0))
    if not len(falls):
        return np.nan
    bracket = points[falls[-1]], points[falls[-1] + 1]
    return float(find_root(lambda at: np.asarray(surplus(at)), bracket).x)
