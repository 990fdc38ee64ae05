"""How the day's duty compares with what the pump was built for."""

import math

import numpy as np

from slurrywatch.analysis.duty import margins, model_notes, needs
from slurrywatch.analysis.duty.comparison import compare
from slurrywatch.analysis.duty.pump_derating import Derating
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.columns import Row
from slurrywatch.model.pump import Pump
from slurrywatch.physics.base import Array, Value

_LEAST_COVER = 0.5  # A mean over less of the day than this would not describe the day.


class DutyTracker:
    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._dose = 0.0
        self._notes: dict[str, str] = {}

    @property
    def notes(self) -> list[str]:
        """Where a model has been used outside its range, each said once."""
        return list(self._notes.values())

    def close_day(self, day: ScreenedDay, bep_flow_coefficient: float, rebuilt: bool) -> Row:
        """`bep_flow_coefficient` is the estimator's, or NaN; `rebuilt` says that a new wear life began."""
        now = day.performance
        found = compare(self._pump, day.screening.samples, now)
        series: dict[str, Value] = {
            "flow_pct_of_bep": 100 * now.flow_coefficient / bep_flow_coefficient,  # Unless the maker gives one.
            **found.live,
            "expected_head_m": found.expected.head,
            "expected_efficiency_pct": 100 * found.expected.efficiency,
        }
        series["preferred_region_pct"] = 100 * self._in_region(np.asarray(series["flow_pct_of_bep"]) / 100)
        for key, note in self._notes_for(day, found.expected.derating):
            self._notes.setdefault(key, note)
        return {name: _mean(day, values) for name, values in series.items()} | self._erosion(day, rebuilt)

    def _in_region(self, share_of_bep: Array) -> Array:
        low, high = self._pump.preferred_region
        return np.where(np.isnan(share_of_bep), np.nan, (share_of_bep >= low) & (share_of_bep <= high))

    def _erosion(self, day: ScreenedDay, rebuilt: bool) -> Row:
        """Over all running: a pump erodes whether or not it runs steadily."""
        if self._pump.slurry is None:
            return {}
        now = day.performance
        dose = day.total(np.asarray(margins.erosion_rate(self._pump, now.speed, now.volume_fraction)))
        self._dose = (0.0 if rebuilt else self._dose) + (0.0 if math.isnan(dose) else dose)
        return {"erosion_dose": dose, "erosion_dose_since_rebuild": self._dose}

    def _notes_for(self, day: ScreenedDay, derating: Derating) -> model_notes.Notes:
        pump = self._pump
        if pump.slurry is None:
            return
        solids, model = day.mean(day.performance.volume_fraction), pump.slurry.derating_model
        yield from model_notes.packing_notes(solids)
        yield from model_notes.deposition_notes(pump)
        if pump.curve is None:
            return
        if missing := needs.for_derating(pump):
            yield "not derated", f"The maker's curve is not derated for solids; add {', '.join(missing)}."
        yield from model_notes.derating_notes(pump, model, day.mean(day.performance.flow), solids)
        if (derating.beyond & day.used).any():
            yield model_notes.beyond_note(model)


def _mean(day: ScreenedDay, values: Value) -> float:
    if not isinstance(values, np.ndarray) or not values.ndim:
        return math.nan
    known = np.isfinite(values)
    hours = day.used_hours @ known
    enough = hours > 0 and hours >= _LEAST_COVER * day.used_hours.sum()
    return float(day.used_hours @ np.where(known, values, 0.0) / hours) if enough else math.nan
