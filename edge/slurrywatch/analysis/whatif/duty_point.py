"""One pump on one slurry, and the curves that follow."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.analysis.duty.expected import own_derating
from slurrywatch.analysis.performance import viscosity_in
from slurrywatch.analysis.whatif.line_friction import added_by_solids, own_friction_model
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import FrictionModel
from slurrywatch.physics import similarity, slurry
from slurrywatch.physics.base import Value, as_value, positive
from slurrywatch.physics.system import last_fall_through_zero

_LEAST_EFFICIENCY = 0.3  # Of the curve's best. Nearer shut-off, power from head over efficiency is 0 / 0.
_FASTEST = 3.0  # Times the curve's speed.


@dataclass(frozen=True)
class DutyPoint:
    """A pump at one flow (m³/s), slurry density (kg/m³) and speed (rad/s).

    `speed` is NaN if unknown, and so is whatever the config cannot give. Heads are in metres of slurry.
    """

    pump: Pump
    flow: float
    density: float
    speed: float

    @cached_property
    def volume_fraction(self) -> float:
        """The solids' share of the volume."""
        mix = self.pump.slurry
        return float(slurry.volume_fraction(self.density, mix.solids_density, mix.liquid_density)) if mix else 0.0

    def ratios(self, flow: Value, speed: Value) -> tuple[Value, Value]:
        """Gives head and efficiency on this slurry over those on water."""
        if needs.for_derating(self.pump) and self.volume_fraction > 0:
            return np.nan, np.nan
        return own_derating(self.pump, flow, speed, self.volume_fraction).trusted()

    def water_head(self, flow: Value, speed: Value) -> Value:
        """Gives the head on clear water, from the maker's curve."""
        return positive(self.pump.curve.head(flow, speed)) if self.pump.curve else np.nan

    def head(self, flow: Value, speed: Value) -> Value:
        """Gives the head on this slurry."""
        return self.water_head(flow, speed) * self.ratios(flow, speed)[0]

    def water_efficiency(self, flow: Value) -> Value:
        """Gives the efficiency on clear water at this speed, as a fraction; NaN near shut-off."""
        curve = self.pump.curve
        if curve is None or not curve.efficiencies:
            return np.nan
        efficiency = curve.efficiency(flow, self.speed)
        return as_value(np.where(efficiency >= _LEAST_EFFICIENCY * max(curve.efficiencies), efficiency, np.nan))

    def power_without_derating(self, flow: Value, density: float) -> Value:
        """Gives the shaft power in W on a clear liquid of that density."""
        return similarity.shaft_power(flow, self.water_head(flow, self.speed), density, self.water_efficiency(flow))

    def shaft_power(self, flow: Value) -> Value:
        """Gives the shaft power in W on this slurry.

        Settling solids cost head and efficiency alike, so their power is known even where their size is not.
        """
        power = self.power_without_derating(flow, self.density)
        head_ratio, efficiency_ratio = own_derating(self.pump, flow, self.speed, self.volume_fraction).trusted()
        return power * head_ratio / efficiency_ratio

    def suction_friction(self, flow: Value) -> Value:
        """Gives the head lost between the sump and the pump."""
        side = self.pump.suction
        return side.friction_head(flow, viscosity_in(side.pipe, self.pump, flow, self.density, self.volume_fraction))

    def friction_head(self, flow: Value, model: FrictionModel | None = None) -> Value:
        """Gives the friction of the whole line with the suction, as the config has it unless a model is named."""
        system = self.pump.system
        if system is None:
            return np.nan
        viscosity = viscosity_in(system.pipe, self.pump, flow, self.density, self.volume_fraction)
        model = model or own_friction_model(self.pump)
        if model is None:
            return system.friction_head(flow, viscosity) + self.suction_friction(flow)
        as_liquid = replace(system, friction_multiplier=None).friction_head(flow, viscosity)
        solids = added_by_solids(self.pump, model, flow, self.volume_fraction, viscosity)
        return as_liquid + solids + self.suction_friction(flow)

    def system_head(self, flow: Value) -> Value:
        """Gives the head that the whole line asks for: static, pressure and friction."""
        system = self.pump.system
        return system.static_head + system.pressure_head(self.density) + self.friction_head(flow) if system else np.nan

    def operating_flow(self) -> float:
        """Finds the flow at which the derated curve meets the system's."""
        if self.pump.curve is None or math.isnan(self.speed):
            return np.nan
        low, high = map(float, self.pump.curve.flow_range(self.speed))
        return last_fall_through_zero(lambda flows: self.head(flows, self.speed) - self.system_head(flows), low, high)

    def speed_needed(self) -> float:
        """Finds the speed at which the pump drives this flow through the system."""
        curve = self.pump.curve
        if curve is None:
            return np.nan
        slowest = curve.speed * self.flow / float(curve.flow_range(curve.speed)[1])
        asked = self.system_head(self.flow)
        if slowest >= _FASTEST * curve.speed:
            return np.nan
        return last_fall_through_zero(lambda at: asked - self.head(self.flow, at), slowest, _FASTEST * curve.speed)

    def peak_shaft_power(self) -> float:
        """Gives the highest shaft power in W, at this flow or anywhere between the maker's first and last points."""
        curve = self.pump.curve
        if curve is None:
            return np.nan
        flows = np.linspace(curve.flows[0], curve.flows[-1], 201) * self.speed / curve.speed
        return float(np.fmax.reduce(np.append(self.shaft_power(flows), self.shaft_power(self.flow))))
