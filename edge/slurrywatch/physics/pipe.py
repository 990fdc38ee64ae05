"""Velocity and friction in a full round pipe."""

from dataclasses import dataclass

import numpy as np

from slurrywatch.physics.base import GRAVITY, Value, as_value, require_positive


def velocity(flow: Value, diameter: Value) -> Value:
    """Gives the mean velocity in m/s of a flow in m³/s."""
    require_positive(diameter=diameter)
    return flow / (np.pi / 4 * diameter**2)


def churchill_friction(reynolds: Value, relative_roughness: Value) -> Value:
    """Gives the Darcy friction factor (four times Fanning's) by Churchill, 1977.

    It covers laminar, transitional and turbulent flow.
    """
    if np.any(np.less(relative_roughness, 0)):
        raise ValueError("relative_roughness must not be negative")
    reynolds = np.maximum(reynolds, 1e-6)  # Keeps the powers finite at rest.
    turbulent = _fourth(_fourth(2.457 * np.log((7 / reynolds) ** 0.9 + 0.27 * relative_roughness)))
    rough = turbulent + _fourth(_fourth(37530 / reynolds))
    return as_value(8 * (_fourth(512 / (reynolds * reynolds * reynolds)) + 1 / rough / np.sqrt(rough)) ** (1 / 12))


def _fourth(value: Value) -> Value:
    """Gives the fourth power, ten times as fast as a general power."""
    return np.square(np.square(value))


@dataclass(frozen=True)
class Pipe:
    """A pipe, with lengths in m. `fittings` is the sum of the loss coefficients of bends and valves."""

    diameter: float
    length: float = 0.0
    roughness: float = 0.0
    fittings: float = 0.0

    def velocity_head(self, flow: Value) -> Value:
        """Gives V²/2g in m, for a flow in m³/s."""
        return velocity(flow, self.diameter) ** 2 / (2 * GRAVITY)

    def friction_factor(self, flow: Value, kinematic_viscosity: Value) -> Value:
        """Gives the Darcy friction factor, for a flow in m³/s and a viscosity in m²/s."""
        reynolds = np.abs(velocity(flow, self.diameter)) * self.diameter / kinematic_viscosity
        return churchill_friction(reynolds, self.roughness / self.diameter)

    def friction_head(self, flow: Value, kinematic_viscosity: Value) -> Value:
        """Gives the Darcy-Weisbach loss of the pipe and its fittings, in metres of the fluid."""
        losses: Value = self.fittings
        if self.length:
            losses = losses + self.friction_factor(flow, kinematic_viscosity) * self.length / self.diameter
        return losses * self.velocity_head(flow)
