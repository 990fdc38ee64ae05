"""Each derating model, applied to one pump at a flow, speed and concentration."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.duty import needs
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DeratingModel, Paste, Slurry
from slurrywatch.physics import derating, paste, viscous
from slurrywatch.physics import slurry as mixtures
from slurrywatch.physics.base import Array, Mask, Value, as_value, positive, ratio
from slurrywatch.physics.curve import MakerCurve

LEAST_RATIO = 0.3  # The solids models are straight lines or nearly; far outside their data they pass zero.
_LEAST_FLOW_SHARE = 0.1  # Of BEP flow. Nearer shut-off, a ratio of efficiencies is 0 / 0.


class Derating(NamedTuple):
    """Head and efficiency on slurry over those on clear water, at the same flow and speed.

    Where `beyond` is true the duty is past the model's end, and the ratios are held at their values there.
    """

    head: Value
    efficiency: Value
    beyond: Mask | np.bool_ = np.False_

    def trusted(self) -> tuple[Value, Value]:
        """Gives the head and efficiency ratios, with NaN past the model's end."""
        gap = as_value(np.where(self.beyond, np.nan, 1.0))
        return self.head * gap, self.efficiency * gap

    def times(self, other: "Derating", share: float = 1.0) -> "Derating":
        """Adds another loss on top of this one, or a share of it."""
        return Derating(
            self.head * other.head**share, self.efficiency * other.efficiency**share, self.beyond | other.beyond
        )


def derate(pump: Pump, model: DeratingModel, flow: Value, speed: Value, volume_fraction: Value) -> Derating:
    """Applies one model at a flow in m³/s and a speed in rad/s. NaN if the config lacks what the model needs."""
    slurry, curve = pump.slurry, pump.curve
    if slurry is None or needs.for_derating(pump, model):
        return Derating(np.nan, np.nan)
    if model is DeratingModel.FIXED and slurry.fixed_ratios:
        head, efficiency = slurry.fixed_ratios
        where_known = as_value(np.where(np.isfinite(volume_fraction), 1.0, np.nan))
        return Derating(head * where_known, efficiency * where_known)
    if model is DeratingModel.VISCOUS and curve:
        viscosity = newtonian_viscosity(slurry, volume_fraction)
        return _viscous(curve, pump.stages, viscosity / density_at(slurry, volume_fraction), flow, speed)
    if model is DeratingModel.PASTE:
        return _paste(pump, passage_width(pump), flow, speed, volume_fraction)
    return _held(_settling_ratio(pump, slurry, model, volume_fraction))


def density_at(slurry: Slurry, volume_fraction: Value) -> Value:
    """Gives the slurry's density in kg/m³ at that concentration."""
    return mixtures.density_from_volume_fraction(volume_fraction, slurry.solids_density, slurry.liquid_density)


def weight_fraction_at(slurry: Slurry, volume_fraction: Value) -> Value:
    """Gives the solids' share of the weight at that share of the volume."""
    by_weight = mixtures.weight_fraction(volume_fraction, slurry.solids_density, slurry.liquid_density)
    return as_value(np.minimum(by_weight, 1.0))


def newtonian_viscosity(slurry: Slurry, volume_fraction: Value) -> Value:
    """Gives the slurry's viscosity in Pa·s: as measured, or else Thomas's estimate."""
    return slurry.viscosity or mixtures.thomas_viscosity(volume_fraction, slurry.liquid_viscosity)


def paste_passage(pump: Pump, width: Value, flow: Value, volume_fraction: Value) -> paste.Passage:
    """Gives the flow of the pump's paste in passages of that width in m; NaN if it has no paste."""
    slurry = pump.slurry
    if slurry is None or slurry.paste is None:
        return paste.Passage(np.nan, np.nan, np.nan)
    carrier = carrier_density(slurry, slurry.paste, volume_fraction)
    diameter = paste.equivalent_diameter(pump.impeller_diameter, width)
    return paste.passage_flow(slurry.paste.rheology, flow, carrier, diameter)


def viscous_parameter(curve: MakerCurve, stages: int, kinematic_viscosity: Value, speed: Value) -> Value:
    """Gives the parameter B of ANSI/HI 9.6.7 at any speed.

    By the affinity laws, B depends on viscosity over speed alone, so it is worked at the curve's own BEP.
    The standard takes the head of one stage.
    """
    scaled = ratio(kinematic_viscosity * curve.speed, speed)
    return viscous.viscous_parameter(scaled, curve.bep_flow(curve.speed), curve.bep_head / stages, curve.speed)


def passage_width(pump: Pump) -> float:
    """Gives Pullum's w in m: as given or fitted, or else the usual share of the impeller's diameter."""
    given = pump.slurry.paste.passage_width if pump.slurry and pump.slurry.paste else None
    return given or paste.USUAL_WIDTH_SHARE * pump.impeller_diameter


def carrier_density(slurry: Slurry, mix: Paste, volume_fraction: Value) -> Value:
    """Gives the density in kg/m³ of the paste without its coarse solids."""
    coarse = mix.coarse_share * volume_fraction
    return density_at(slurry, np.minimum(ratio(volume_fraction - coarse, 1 - coarse), 0.99))


def with_fitted_passage(pump: Pump, flows: Array, heads: Array, speed: float, volume_fraction: float) -> Pump:
    """Gives the pump with the passage width that best explains heads measured on its paste."""
    slurry, curve = pump.slurry, pump.curve
    if slurry is None or slurry.paste is None or curve is None:
        raise ValueError("only a pump with a paste and a curve can be fitted")

    def predict(widths: Array) -> Value:
        return curve.head(flows, speed) * _paste(pump, widths, flows, speed, volume_fraction).head

    width, error = paste.fit_passage_width(predict, heads, pump.impeller_diameter)
    return replace(pump, slurry=replace(slurry, paste=replace(slurry.paste, passage_width=width, fit_error=error)))


def _settling_ratio(pump: Pump, slurry: Slurry, model: DeratingModel, by_volume: Value) -> Value:
    diameter = pump.impeller_diameter
    d50 = slurry.d50 or np.nan
    solids_sg = slurry.solids_sg
    if model is DeratingModel.ANSI_HI:
        return derating.ansi_hi_head_ratio(diameter, d50, solids_sg, by_volume, slurry.fines or 0.0)
    if model is DeratingModel.FLYGT:
        return derating.flygt_head_ratio(slurry.flygt_k or 0.0, by_volume)
    by_weight = weight_fraction_at(slurry, by_volume)
    if model is DeratingModel.WILSON:
        return derating.wilson_head_ratio(d50, solids_sg, by_weight, slurry.terminal_velocity)
    if model is DeratingModel.SELLGREN:
        return derating.sellgren_head_ratio(solids_sg, by_weight, slurry.drag_coefficient)
    return derating.engin_gur_head_ratio(diameter, d50, solids_sg, by_weight)


def _held(head_ratio: Value) -> Derating:
    """Holds a ratio at the least that is trusted. Settling solids cost efficiency as much as head (Wilson's eq. 8)."""
    held = as_value(np.maximum(head_ratio, LEAST_RATIO))
    return Derating(held, held, np.less(head_ratio, LEAST_RATIO))


def _viscous(curve: MakerCurve, stages: int, kinematic_viscosity: Value, flow: Value, speed: Value) -> Derating:
    """Applies ANSI/HI 9.6.7, which moves each point of the water curve to a lower flow.

    This finds the point that lands on `flow`, and compares it with the water curve at `flow`.
    """
    speed = positive(speed)
    parameter = viscous_parameter(curve, stages, kinematic_viscosity, speed)
    held_parameter = np.minimum(parameter, viscous.LARGEST_PARAMETER)
    flow_factor = viscous.flow_factor(held_parameter)
    bep_flow = curve.bep_flow(speed)
    low, high = curve.flow_range(speed)
    held_flow = np.maximum(np.minimum(flow, high * flow_factor), np.maximum(low, _LEAST_FLOW_SHARE * bep_flow))
    water_flow = np.minimum(held_flow / flow_factor, high)
    both_flows = np.stack([held_flow, water_flow])
    head_here, head_of_point = np.asarray(curve.head(both_flows, speed))
    efficiency_here, efficiency_of_point = np.asarray(curve.efficiency(both_flows, speed))
    return Derating(
        head=viscous.head_factor(flow_factor, water_flow / bep_flow) * ratio(head_of_point, head_here),
        efficiency=viscous.efficiency_factor(held_parameter) * ratio(efficiency_of_point, efficiency_here),
        beyond=np.greater(parameter, viscous.LARGEST_PARAMETER) | np.greater(flow, high * flow_factor),
    )


def _paste(pump: Pump, width: Value, flow: Value, speed: Value, volume_fraction: Value) -> Derating:
    slurry, curve = pump.slurry, pump.curve
    if slurry is None or slurry.paste is None or curve is None:
        return Derating(np.nan, np.nan)
    mix = slurry.paste
    diameter = pump.impeller_diameter
    carrier = carrier_density(slurry, mix, volume_fraction)
    passage = paste_passage(pump, width, flow, volume_fraction)
    fluid = _viscous(curve, pump.stages, passage.viscosity / carrier, flow, speed)
    if mix.coarse_d50 is None:
        return fluid
    by_weight = mix.coarse_share * weight_fraction_at(slurry, volume_fraction)
    coarse = _held(derating.engin_gur_head_ratio(diameter, mix.coarse_d50, slurry.solids_density / carrier, by_weight))
    return fluid.times(coarse)
