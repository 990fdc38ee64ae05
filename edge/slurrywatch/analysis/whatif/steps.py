"""The six steps of Flygt's slurry handbook, then NPSH. Names carry their units, and NaN or None is unknown."""

import numpy as np

from slurrywatch.analysis.duty import margins, needs, pump_derating
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.results import Json
from slurrywatch.model.slurry import DepositionModel, DeratingModel
from slurrywatch.physics import paste
from slurrywatch.physics.base import RPM, WATER_DENSITY, ratio
from slurrywatch.physics.npsh import npsh_available
from slurrywatch.physics.system import MOTOR_MARGIN, equivalent_water_head


def the_slurry(point: DutyPoint) -> Json:
    mix, solids = point.pump.slurry, point.volume_fraction
    kinds = {True: "settling", False: "non-settling", None: None}
    return {
        "slurry_sg": point.density / WATER_DENSITY,
        "slurry_type": "clear" if mix is None else "paste" if mix.paste else kinds[mix.settles],
        "solids_sg": mix and mix.solids_density / WATER_DENSITY,
        "liquid_sg": (mix.liquid_density if mix else point.density) / WATER_DENSITY,
        "solids_by_volume_pct": mix and 100 * solids,
        "solids_by_weight_pct": mix and 100 * pump_derating.weight_fraction_at(mix, solids),
        "solids_t_h": mix and 3.6 * point.flow * solids * mix.solids_density,
        "d50_mm": mix and mix.d50 and 1000 * mix.d50,
        "d85_mm": mix and mix.d85 and 1000 * mix.d85,
        "fines_pct": mix and mix.fines and 100 * mix.fines,
        "terminal_velocity_m_s": mix and mix.terminal_velocity,
        "drag_coefficient": mix and mix.drag_coefficient,
    }


def the_pipe(point: DutyPoint) -> Json:
    pump, solids = point.pump, point.volume_fraction
    return {
        "velocity_m_s": margins.line_velocity(pump, point.flow),
        "deposition_model": pump.slurry.deposition_model if pump.slurry and not pump.slurry.paste else None,
        "deposition_velocity_m_s": margins.deposition_velocity(pump, solids),
        "deposition_margin_pct": 100 * margins.deposition_margin(pump, point.flow, solids),
        "deposition_models": {
            model: {
                "deposition_velocity_m_s": margins.deposition_velocity(pump, solids, model),
                "missing": needs.for_deposition(pump, model),
            }
            for model in DepositionModel
        },
    }


def the_system(point: DutyPoint) -> Json:
    system, total = point.pump.system, point.system_head(point.flow)
    return {
        "static_head_m": system and system.static_head,
        "pressure_head_m": system and system.pressure_head(point.density),
        "friction_head_m": system and total - system.static_head - system.pressure_head(point.density),
        "system_head_m": total,
    }


def the_derating(point: DutyPoint) -> Json:
    pump = point.pump
    head_ratio, efficiency_ratio = point.ratios(point.flow, point.speed)
    return {
        "derating_model": pump.slurry and pump.slurry.derating_model,
        **_viscosity(point),
        "head_ratio": head_ratio,
        "efficiency_ratio": efficiency_ratio,
        "equivalent_water_head_m": equivalent_water_head(point.system_head(point.flow), head_ratio),
        "derating_models": {model: _by_model(point, model) for model in DeratingModel},
    }


def _by_model(point: DutyPoint, model: DeratingModel) -> Json:
    head, efficiency = pump_derating.derate(point.pump, model, point.flow, point.speed, point.volume_fraction).trusted()
    return {
        "head_ratio": head,
        "efficiency_ratio": efficiency,
        "head_m": head * point.water_head(point.flow, point.speed),
        "missing": needs.for_derating(point.pump, model),
    }


def _viscosity(point: DutyPoint) -> Json:
    """What the viscous correction starts from, where the pump's model uses it."""
    pump, mix, solids, density = point.pump, point.pump.slurry, point.volume_fraction, point.density
    viscosity, width, passage = np.nan, np.nan, paste.Passage(np.nan, np.nan, np.nan)
    if mix and mix.derating_model is DeratingModel.VISCOUS:
        viscosity = float(pump_derating.newtonian_viscosity(mix, solids))
    elif mix and mix.paste and mix.derating_model is DeratingModel.PASTE:
        width, density = pump_derating.passage_width(pump), float(pump_derating.carrier_density(mix, mix.paste, solids))
        diameter = paste.equivalent_diameter(pump.impeller_diameter, width)
        passage = paste.passage_flow(mix.paste.rheology, point.flow, density, diameter)
        viscosity = float(passage.viscosity)
    regime = "turbulent" if passage.reynolds > paste.LAMINAR_LIMIT else "laminar"
    return {
        "passage_width_mm": 1000 * width,
        "passage_reynolds": passage.reynolds,
        "passage_flow": None if np.isnan(passage.reynolds) else regime,
        "shear_rate_per_s": passage.shear_rate,
        "viscosity_mpa_s": 1000 * viscosity,
        "viscous_parameter": pump.curve
        and pump_derating.viscous_parameter(pump.curve, viscosity / density, point.speed),
    }


def the_pump(point: DutyPoint) -> Json:
    curve, flow, speed, operating = point.pump.curve, point.flow, point.speed, point.operating_flow()
    return {
        "water_head_m": point.water_head(flow, speed),
        "head_m": point.head(flow, speed),
        "efficiency_pct": 100 * point.water_efficiency(flow) * point.ratios(flow, speed)[1],
        "flow_pct_of_bep": curve and 100 * ratio(flow, curve.bep_flow(speed)),
        "operating_flow_m3_h": 3600 * operating,
        "operating_head_m": point.head(operating, speed),
        "speed_needed_rpm": point.speed_needed() / RPM,
    }


def the_motor(point: DutyPoint) -> Json:
    pump, power, peak = point.pump, point.shaft_power(point.flow), point.peak_shaft_power()
    return {
        "water_power_kw": point.power_without_derating(point.flow, WATER_DENSITY) / 1000,
        "shaft_power_kw": power / 1000,
        "peak_shaft_power_kw": peak / 1000,
        "motor_needed_kw": (1 + MOTOR_MARGIN) * peak / pump.motor.transmission_efficiency / 1000,
        "motor_load_pct": 100 * margins.motor_load(pump, power),
        "motor_margin_pct": 100 * (ratio(1.0, margins.motor_load(pump, peak)) - 1),
    }


def the_suction(point: DutyPoint) -> Json:
    pump = point.pump
    suction_head = pump.design_level - point.suction_friction(point.flow)
    available = npsh_available(suction_head, point.density, pump.temperature, pump.altitude)
    required = pump.curve.npsh_required(point.flow, point.speed) if pump.curve else np.nan
    return {"npsh_available_m": available, "npsh_required_m": required, "npsh_margin_m": available - required}
