"""The six steps of Flygt's slurry handbook, then NPSH and erosion."""

import math

from slurrywatch.analysis.duty import margins, model_notes, needs, pump_derating
from slurrywatch.analysis.duty.own_models import own_models
from slurrywatch.analysis.whatif import figures
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.analysis.whatif.impeller import Alternative, erosion_step
from slurrywatch.analysis.whatif.line_friction import own_friction_model
from slurrywatch.model.pump import Pump
from slurrywatch.model.slurry import DepositionModel, DeratingModel, FrictionModel, Slurry
from slurrywatch.physics import paste
from slurrywatch.physics.base import RPM, WATER_DENSITY, ratio
from slurrywatch.physics.npsh import npsh_available
from slurrywatch.physics.system import MOTOR_MARGIN, equivalent_water_head


def work_through(point: DutyPoint, other: Alternative | None) -> figures.Steps:
    """Works through every step for one duty, and compares its erosion with `other`."""
    return figures.Steps(
        slurry=_slurry_step(point),
        deposition=_deposition_step(point),
        system=_system_step(point),
        viscosity=_viscosity_step(point),
        derating=_derating_step(point),
        pump=_pump_step(point),
        power=_power_step(point),
        npsh=_npsh_step(point),
        erosion=erosion_step(point, other),
    )


def _slurry_step(point: DutyPoint) -> figures.SlurryStep:
    mix, by_volume = point.pump.slurry, point.volume_fraction
    slurry_sg = point.density / WATER_DENSITY
    if mix is None:
        return figures.SlurryStep(slurry_sg, "clear", liquid_sg=slurry_sg)
    return figures.SlurryStep(
        slurry_sg=slurry_sg,
        slurry_type=_slurry_type(mix),
        liquid_sg=mix.liquid_density / WATER_DENSITY,
        solids_sg=mix.solids_density / WATER_DENSITY,
        solids_by_volume_pct=100 * by_volume,
        solids_by_weight_pct=100 * float(pump_derating.weight_fraction_at(mix, by_volume)),
        solids_t_h=3.6 * point.flow * by_volume * mix.solids_density,
        d50_mm=1000 * (mix.d50 or math.nan),
        d85_mm=1000 * (mix.d85 or math.nan),
        fines_pct=math.nan if mix.fines is None else 100 * mix.fines,
        terminal_velocity_m_s=mix.terminal_velocity,
        drag_coefficient=mix.drag_coefficient,
    )


def _slurry_type(mix: Slurry) -> str | None:
    if mix.paste:
        return "paste"
    if mix.settles is None:
        return None
    return "settling" if mix.settles else "non-settling"


def _deposition_step(point: DutyPoint) -> figures.DepositionStep:
    pump, solids = point.pump, point.volume_fraction
    return figures.DepositionStep(
        velocity_m_s=float(margins.line_velocity(pump, point.flow)),
        deposition_model=pump.slurry.deposition_model if pump.slurry and not pump.slurry.paste else None,
        deposition_velocity_m_s=float(margins.deposition_velocity(pump, solids)),
        deposition_margin_pct=100 * float(margins.deposition_margin(pump, point.flow, solids)),
        deposition_models={
            model: figures.DepositionByModel(
                float(margins.deposition_velocity(pump, solids, model)), needs.for_deposition(pump, model)
            )
            for model in DepositionModel
        },
    )


def _system_step(point: DutyPoint) -> figures.SystemStep:
    system = point.pump.system
    return figures.SystemStep(
        static_head_m=system.static_head if system else math.nan,
        pressure_head_m=float(system.pressure_head(point.density)) if system else math.nan,
        friction_head_m=float(point.friction_head(point.flow)),
        system_head_m=float(point.system_head(point.flow)),
        friction_model=own_friction_model(point.pump),
        friction_models={
            model: figures.FrictionByModel(float(point.friction_head(point.flow, model))) for model in FrictionModel
        },
    )


def _shares(pump: Pump) -> dict[DeratingModel, float]:
    """Gives the pump's own derating models, each with the share of it that counts."""
    return {part.model: part.share for part in own_models(pump.slurry)} if pump.slurry else {}


def _viscosity_step(point: DutyPoint) -> figures.ViscosityStep:
    pump, mix, curve = point.pump, point.pump.slurry, point.pump.curve
    solids, density = point.volume_fraction, point.density
    viscosity = width = math.nan
    passage = paste.Passage(math.nan, math.nan, math.nan)
    if mix and DeratingModel.VISCOUS in _shares(pump):
        viscosity = float(pump_derating.newtonian_viscosity(mix, solids))
    elif mix and mix.paste and mix.derating_model is DeratingModel.PASTE:
        width = pump_derating.passage_width(pump)
        density = float(pump_derating.carrier_density(mix, mix.paste, solids))
        passage = pump_derating.paste_passage(pump, width, point.flow, solids)
        viscosity = float(passage.viscosity)
    regime = "turbulent" if passage.reynolds > paste.LAMINAR_LIMIT else "laminar"
    kinematic = viscosity / density
    parameter = pump_derating.viscous_parameter(curve, pump.stages, kinematic, point.speed) if curve else math.nan
    return figures.ViscosityStep(
        passage_width_mm=1000 * width,
        passage_reynolds=float(passage.reynolds),
        passage_flow=None if math.isnan(passage.reynolds) else regime,
        shear_rate_per_s=float(passage.shear_rate),
        viscosity_mpa_s=1000 * viscosity,
        viscous_parameter=float(parameter),
    )


def _derating_step(point: DutyPoint) -> figures.DeratingStep:
    head_ratio, efficiency_ratio = point.ratios(point.flow, point.speed)
    return figures.DeratingStep(
        derating_model=point.pump.slurry.derating_model if point.pump.slurry else None,
        head_ratio=float(head_ratio),
        efficiency_ratio=float(efficiency_ratio),
        equivalent_water_head_m=float(equivalent_water_head(point.system_head(point.flow), head_ratio)),
        derating_models={model: _by_model(point, model) for model in DeratingModel},
    )


def _by_model(point: DutyPoint, model: DeratingModel) -> figures.DeratingByModel:
    pump, solids = point.pump, point.volume_fraction
    head, efficiency = pump_derating.derate(pump, model, point.flow, point.speed, solids).trusted()
    missing = needs.for_derating(pump, model)
    return figures.DeratingByModel(
        head_ratio=float(head),
        efficiency_ratio=float(efficiency),
        head_m=float(head * point.water_head(point.flow, point.speed)),
        share_in_use=0.0 if missing else _shares(pump).get(model, 0.0),
        missing=missing,
        notes=[note.message for note in model_notes.derating_notes(pump, model, point.flow, solids)],
    )


def _pump_step(point: DutyPoint) -> figures.PumpStep:
    curve, flow, speed = point.pump.curve, point.flow, point.speed
    operating = point.operating_flow()
    return figures.PumpStep(
        water_head_m=float(point.water_head(flow, speed)),
        head_m=float(point.head(flow, speed)),
        efficiency_pct=100 * float(point.water_efficiency(flow) * point.ratios(flow, speed)[1]),
        flow_pct_of_bep=100 * float(ratio(flow, curve.bep_flow(speed))) if curve else math.nan,
        operating_flow_m3_h=3600 * operating,
        operating_head_m=float(point.head(operating, speed)),
        speed_needed_rpm=point.speed_needed() / RPM,
    )


def _power_step(point: DutyPoint) -> figures.PowerStep:
    pump = point.pump
    power, peak = float(point.shaft_power(point.flow)), point.peak_shaft_power()
    return figures.PowerStep(
        water_power_kw=float(point.power_without_derating(point.flow, WATER_DENSITY)) / 1000,
        shaft_power_kw=power / 1000,
        peak_shaft_power_kw=peak / 1000,
        motor_needed_kw=(1 + MOTOR_MARGIN) * peak / pump.motor.transmission_efficiency / 1000,
        motor_load_pct=100 * float(margins.motor_load(pump, power)),
        motor_margin_pct=100 * (float(ratio(1.0, margins.motor_load(pump, peak))) - 1),
    )


def _npsh_step(point: DutyPoint) -> figures.NpshStep:
    pump = point.pump
    suction_head = pump.design_level - point.suction_friction(point.flow)
    available = float(npsh_available(suction_head, point.density, pump.temperature, pump.altitude))
    required = float(pump.curve.npsh_required(point.flow, point.speed)) if pump.curve else math.nan
    return figures.NpshStep(available, required, available - required)
