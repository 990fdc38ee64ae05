"""Total head at the pump's flanges, in metres of slurry above its centre line, from distant instruments.

These are van der Spek et al.'s eqs. 11 and 12, plus the velocity head that a gauge on a pipe does not see. Pressures
are gauge, in Pa; flow is in m³/s, density in kg/m³, and viscosity is kinematic, in m²/s.
"""

from dataclasses import dataclass

from slurrywatch.physics.base import GRAVITY, Value, ratio
from slurrywatch.physics.pipe import Pipe


@dataclass(frozen=True)
class Side:
    """What lies between an instrument and the pump. With no pipe there is no friction or velocity term."""

    pipe: Pipe | None = None
    gauge_height: float = 0.0
    velocity_head: bool = True

    def friction_head(self, flow: Value, kinematic_viscosity: Value) -> Value:
        """Gives the head lost between the instrument and the pump."""
        return self.pipe.friction_head(flow, kinematic_viscosity) if self.pipe else 0.0

    def head_at_gauge(self, pressure: Value, density: Value, flow: Value) -> Value:
        """Gives the total head at the gauge: pressure, height and velocity."""
        moving = self.pipe.velocity_head(flow) if self.pipe and self.velocity_head else 0.0
        return ratio(pressure, density * GRAVITY) + self.gauge_height + moving


def discharge_head(side: Side, pressure: Value, density: Value, flow: Value, viscosity: Value) -> Value:
    """Gives the total head at the discharge flange, from a gauge downstream."""
    return side.head_at_gauge(pressure, density, flow) + side.friction_head(flow, viscosity)


def suction_head_from_gauge(side: Side, pressure: Value, density: Value, flow: Value, viscosity: Value) -> Value:
    """Gives the total head at the suction flange, from a gauge upstream."""
    return side.head_at_gauge(pressure, density, flow) - side.friction_head(flow, viscosity)


def suction_head_from_sump(side: Side, level: Value, flow: Value, viscosity: Value) -> Value:
    """Gives the total head at the suction flange, from the height in m of the sump's surface."""
    return level - side.friction_head(flow, viscosity)
