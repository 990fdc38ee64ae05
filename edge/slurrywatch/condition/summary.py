"""The plain daily means and totals, which need no model of the pump."""

import numpy as np

from slurrywatch.condition.day import ScreenedDay
from slurrywatch.condition.filters import Reason
from slurrywatch.condition.results import Column, Values
from slurrywatch.physics.base import RPM, ratio

COLUMNS = (
    Column("hours_used", "h", "Steady, valid running; the means below are over these hours"),
    Column("hours_running", "h", "All running; the totals below are over these hours"),
    Column("flow_m3_h", "m³/h", "Slurry flow"),
    Column("head_m", "m", "Head, in metres of slurry"),
    Column("efficiency_pct", "%", "Hydraulic power over shaft power"),
    Column("wire_to_water_pct", "%", "Hydraulic power over electrical power"),
    Column("speed_rpm", "rpm", "Pump speed"),
    Column("density_kg_m3", "kg/m³", "Slurry density"),
    Column("shaft_power_kw", "kW", "Power at the pump's shaft"),
    Column("flow_coefficient", "", "C_Q"),
    Column("head_coefficient", "", "C_H"),
    Column("solids_t", "t", "Dry solids moved"),
    Column("energy_kwh", "kWh", "Energy drawn"),
    Column("energy_kwh_t", "kWh/t", "Energy per tonne of dry solids"),
)
FILTER_COLUMNS = (
    Column("samples", "", "Rows in the day, at most one a minute"),
    *(Column(f"removed_{reason}", "", f"Rows left out as: {reason.label}") for reason in Reason),
)


def filter_counts(day: ScreenedDay) -> Values:
    counts = np.bincount(day.first_reason + 1, minlength=len(Reason) + 1)[1:]
    removed: Values = {f"removed_{reason}": float(count) for reason, count in zip(Reason, counts, strict=True)}
    hours = {"hours_used": float(day.used_hours.sum()), "hours_running": float(day.running_hours.sum())}
    return {**hours, "samples": float(len(day.time)), **removed}


def means_and_totals(day: ScreenedDay) -> Values:
    performance = day.performance
    energy = day.total(performance.electrical_power / 1000)
    solids = day.total(performance.solids_rate * 3.6)
    return {
        "flow_m3_h": day.mean(performance.flow) * 3600,
        "head_m": day.mean(performance.head),
        "efficiency_pct": day.mean(performance.efficiency) * 100,
        "wire_to_water_pct": day.mean(performance.wire_to_water) * 100,
        "speed_rpm": day.mean(performance.speed) / RPM,
        "density_kg_m3": day.mean(performance.density),
        "shaft_power_kw": day.mean(performance.shaft_power) / 1000,
        "flow_coefficient": day.mean(performance.flow_coefficient),
        "head_coefficient": day.mean(performance.head_coefficient),
        "solids_t": solids,
        "energy_kwh": energy,
        "energy_kwh_t": float(ratio(energy, solids)),
    }
