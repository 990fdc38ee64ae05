"""The six steps of Flygt's slurry handbook, then NPSH. Names carry their units, and NaN or None is unknown."""

import numpy as np

from slurrywatch.analysis.duty import margins, model_notes, needs, pump_derating
from slurrywatch.analysis.whatif.duty_point import DutyPoint
from slurrywatch.model.results import Json
from slurrywatch.model.slurry import DepositionModel, DeratingModel, Slurry
from slurrywatch.physics import paste
from slurrywatch.physics.base import RPM, WATER_DENSITY, ratio
from slurrywatch.physics.npsh import npsh_available
from slurrywatch.physics.system import MOTOR_MARGIN, equivalent_water_head


def slurry_step(point: DutyPoint) -> Json:
    """Step 1: the slurry's densities, concentrations and particles."""
    mix = point.pump.slurry
    by_volume = point.volume_fraction
    return {
        "slurry_sg": point.density / WATER_DENSITY,
        "slurry_type": _slurry_type(mix),
        "solids_sg": mix.solids_density / WATER_DENSITY if mix else None,
        "liquid_sg": (mix.liquid_density if mix else point.density) / WATER_DENSITY,
        "solids_by_volume_pct": 100 * by_volume if mix else None,
        "solids_by_weight_pct": 100 * pump_derating.weight_fraction_at(mix, by_volume) if mix else None,
        "solids_t_h": 3.6 * point.flow * by_volume * mix.solids_density if mix else None,
        "d50_mm": 1000 * mix.d50 if mix and mix.d50 else None,
        "d85_mm": 1000 * mix.d85 if mix and mix.d85 else None,
        "fines_pct": 100 * mix.fines if mix and mix.fines is not None else None,
        "terminal_velocity_m_s": mix.terminal_velocity if mix else None,
        "drag_coefficient": mix.drag_coefficient if mix else None,
    }


def _slurry_type(mix: Slurry | None) -> str | None:
    if mix is None:
        return "clear"
    if mix.paste:
        return "paste"
    if mix.settles is None:
        return None
    return "settling" if mix.settles else "non-settling"


def deposition_step(point: DutyPoint) -> Json:
    """Step 2: the velocity in the pipe, against the deposition velocity by each model."""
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


def system_step(point: DutyPoint) -> Json:
    """Step 3: the head that the pipeline asks for."""
    system = point.pump.system
    total = point.system_head(point.flow)
    return {
        "static_head_m": system.static_head if system else None,
        "pressure_head_m": system.pressure_head(point.density) if system else None,
        "friction_head_m": total - system.static_head - system.pressure_head(point.density) if system else None,
        "system_head_m": total,
    }


def derating_step(point: DutyPoint) -> Json:
    """Step 4: the head and efficiency that the solids cost, by the pump's own model and by every other."""
    pump = point.pump
    head_ratio, efficiency_ratio = point.ratios(point.flow, point.speed)
    return {
        "derating_model": pump.slurry.derating_model if pump.slurry else None,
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
        "notes": [
            note.message for note in model_notes.derating_notes(point.pump, model, point.flow, point.volume_fraction)
        ],
    }


def _viscosity(point: DutyPoint) -> Json:
    """Gives what the viscous correction starts from, where the pump's model uses it."""
    pump, mix, curve = point.pump, point.pump.slurry, point.pump.curve
    solids = point.volume_fraction
    density = point.density
    viscosity = width = np.nan
    passage = paste.Passage(np.nan, np.nan, np.nan)
    if mix and mix.derating_model is DeratingModel.VISCOUS:
        viscosity = float(pump_derating.newtonian_viscosity(mix, solids))
    elif mix and mix.paste and mix.derating_model is DeratingModel.PASTE:
        width = pump_derating.passage_width(pump)
        density = float(pump_derating.carrier_density(mix, mix.paste, solids))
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
        "viscous_parameter": pump_derating.viscous_parameter(curve, viscosity / density, point.speed)
        if curve
        else None,
    }


def pump_step(point: DutyPoint) -> Json:
    """Step 5: the pump's head and efficiency, and where its curve meets the system's."""
    curve, flow, speed = point.pump.curve, point.flow, point.speed
    operating = point.operating_flow()
    return {
        "water_head_m": point.water_head(flow, speed),
        "head_m": point.head(flow, speed),
        "efficiency_pct": 100 * point.water_efficiency(flow) * point.ratios(flow, speed)[1],
        "flow_pct_of_bep": 100 * ratio(flow, curve.bep_flow(speed)) if curve else None,
        "operating_flow_m3_h": 3600 * operating,
        "operating_head_m": point.head(operating, speed),
        "speed_needed_rpm": point.speed_needed() / RPM,
    }


def power_step(point: DutyPoint) -> Json:
    """Step 6: the shaft power, and the motor's load and margin."""
    pump = point.pump
    power = point.shaft_power(point.flow)
    peak = point.peak_shaft_power()
    return {
        "water_power_kw": point.power_without_derating(point.flow, WATER_DENSITY) / 1000,
        "shaft_power_kw": power / 1000,
        "peak_shaft_power_kw": peak / 1000,
        "motor_needed_kw": (1 + MOTOR_MARGIN) * peak / pump.motor.transmission_efficiency / 1000,
        "motor_load_pct": 100 * margins.motor_load(pump, power),
        "motor_margin_pct": 100 * (ratio(1.0, margins.motor_load(pump, peak)) - 1),
    }


def npsh_step(point: DutyPoint) -> Json:
    """Gives the NPSH that is available and required, at the sump's design level."""
    pump = point.pump
    suction_head = pump.design_level - point.suction_friction(point.flow)
    available = npsh_available(suction_head, point.density, pump.temperature, pump.altitude)
    required = pump.curve.npsh_required(point.flow, point.speed) if pump.curve else np.nan
    return {"npsh_available_m": available, "npsh_required_m": required, "npsh_margin_m": available - required}
