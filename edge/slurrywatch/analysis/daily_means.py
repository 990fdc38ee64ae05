"""The plain daily means, totals and counts, which need no model of the pump."""

import numpy as np

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.days import DailyMeans, FilterCounts
from slurrywatch.physics.base import RPM, ratio


def filter_counts(day: ScreenedDay) -> FilterCounts:
    """Counts the day's rows, and those left out. Each counts under the first reason that applies."""
    removed = {reason: float(np.count_nonzero(day.first_reason == position)) for position, reason in enumerate(Reason)}
    return FilterCounts(
        samples=float(len(day.time)),
        removed_stopped=removed[Reason.STOPPED],
        removed_missing=removed[Reason.MISSING],
        removed_starting_or_flushing=removed[Reason.STARTING],
        removed_out_of_range=removed[Reason.OUT_OF_RANGE],
        removed_frozen=removed[Reason.FROZEN],
        removed_spike=removed[Reason.SPIKE],
        removed_gas=removed[Reason.GAS],
        removed_poor_sonar_quality=removed[Reason.POOR_SONAR],
        removed_unsteady=removed[Reason.UNSTEADY],
        removed_no_flow=removed[Reason.NO_FLOW],
        removed_shared_flow=removed[Reason.SHARED_FLOW],
    )


def means_and_totals(day: ScreenedDay) -> DailyMeans:
    """Averages over steady running, and sums over all running. A day without data has only its hours."""
    hours_used = float(day.used_hours.sum())
    hours_running = float(day.running_hours.sum())
    if not day.has_data:
        return DailyMeans(hours_used=hours_used, hours_running=hours_running)
    performance = day.performance
    energy_kwh = day.total(performance.electrical_power / 1000)
    solids_t = day.total(performance.solids_rate * 3.6)  # From kg/s to t/h.
    return DailyMeans(
        hours_used=hours_used,
        hours_running=hours_running,
        flow_m3_h=day.mean(performance.flow) * 3600,
        head_m=day.mean(performance.head),
        efficiency_pct=day.mean(performance.efficiency) * 100,
        wire_to_water_pct=day.mean(performance.wire_to_water) * 100,
        speed_rpm=day.mean(performance.speed) / RPM,
        density_kg_m3=day.mean(performance.density),
        shaft_power_kw=day.mean(performance.shaft_power) / 1000,
        flow_coefficient=day.mean(performance.flow_coefficient),
        head_coefficient=day.mean(performance.head_coefficient),
        solids_t=solids_t,
        energy_kwh=energy_kwh,
        energy_kwh_t=float(ratio(energy_kwh, solids_t)),
    )
