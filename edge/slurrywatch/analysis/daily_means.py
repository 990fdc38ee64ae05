"""The plain daily means and totals, which need no model of the pump."""

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.columns import Row
from slurrywatch.physics.base import RPM, ratio


def filter_counts(day: ScreenedDay) -> Row:
    counts = np.bincount(day.first_reason + 1, minlength=len(Reason) + 1)[1:]
    removed: Row = {f"removed_{reason}": float(count) for reason, count in zip(Reason, counts, strict=True)}
    hours = {"hours_used": float(day.used_hours.sum()), "hours_running": float(day.running_hours.sum())}
    return {**hours, "samples": float(len(day.time)), **removed}


def means_and_totals(day: ScreenedDay) -> Row:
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
