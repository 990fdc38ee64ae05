"""How the day's duty compares with what the pump was built for."""

import math
from collections.abc import Iterator
from datetime import date

import numpy as np

from slurrywatch.analysis.duty import margins, model_notes, needs
from slurrywatch.analysis.duty.comparison import compare
from slurrywatch.analysis.duty.motor_notes import light_load_notes
from slurrywatch.analysis.duty.pump_derating import Derating
from slurrywatch.analysis.running_total import RunningTotal
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.model.days import DutyFigures
from slurrywatch.model.messages import Message
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import Array, Value

_LEAST_COVER = 0.5  # A mean over less of the day than this would not describe the day.


class DutyTracker:
    """Works out each day's duty figures, and carries the erosion dose and the notes on models from day to day."""

    def __init__(self) -> None:
        self._dose = RunningTotal()
        self._notes: dict[str, Message] = {}

    @property
    def notes(self) -> list[Message]:
        """Where a model has been used outside its range, each said once."""
        return list(self._notes.values())

    def close_day(self, day: ScreenedDay, bep_flow_coefficient: float, rebuilt: date | None) -> DutyFigures:
        """Gives the figures of a day with data.

        `bep_flow_coefficient` is the estimator's, or NaN, and serves where the maker gives no BEP.
        `rebuilt` is the first day after the last rebuild that is known.
        """
        now = day.performance
        found = compare(day.pump, day.screening.samples, now)
        for note in self._notes_for(day, found.expected.derating):
            self._notes.setdefault(note.topic, note.message)
        flow_pct_of_bep = found.flow_pct_of_bep
        if flow_pct_of_bep is None:
            flow_pct_of_bep = 100 * now.flow_coefficient / bep_flow_coefficient
        dose = self._erosion_dose(day)
        self._dose.add(day.date, 0.0 if math.isnan(dose) else dose)
        return DutyFigures(
            head_vs_maker_pct=_mean(day, found.head_vs_maker_pct),
            flow_pct_of_bep=_mean(day, flow_pct_of_bep),
            preferred_region_pct=_mean(day, 100 * _in_region(day, np.asarray(flow_pct_of_bep) / 100)),
            expected_head_m=_mean(day, found.expected.head),
            expected_efficiency_pct=_mean(day, 100 * found.expected.efficiency),
            deposition_margin_pct=_mean(day, found.deposition_margin_pct),
            npsh_margin_m=_mean(day, found.npsh_margin_m),
            motor_load_pct=_mean(day, found.motor_load_pct),
            erosion_dose=dose,
            erosion_dose_since_rebuild=self._dose.since(rebuilt) if day.pump.slurry else math.nan,
        )

    def _erosion_dose(self, day: ScreenedDay) -> float:
        """Sums over all running, since a pump erodes whether or not it runs steadily."""
        if day.pump.slurry is None:
            return math.nan
        now = day.performance
        return day.total(np.asarray(margins.erosion_rate(day.pump, now.speed, now.volume_fraction)))

    def _notes_for(self, day: ScreenedDay, derating: Derating) -> Iterator[model_notes.Note]:
        pump, now = day.pump, day.performance
        if pump.power_signal is Signal.CURRENT:
            current = day.mean(day.screening.samples.column(Signal.CURRENT))
            yield from light_load_notes(pump, _mean(day, now.shaft_power), day.mean(now.speed), current)
        if pump.slurry is None:
            return
        solids = day.mean(now.volume_fraction)
        yield from model_notes.packing_notes(solids)
        yield from model_notes.deposition_notes(pump)
        if pump.curve is None:
            return
        if missing := needs.for_derating(pump):
            yield model_notes.Note("not derated", Message("note_not_derated", keys=", ".join(missing)))
        yield from model_notes.own_derating_notes(pump, day.mean(now.flow), solids)
        if (derating.beyond & day.used).any():
            yield model_notes.beyond_note(pump.slurry)


def _in_region(day: ScreenedDay, share_of_bep: Array) -> Array:
    low, high = day.pump.preferred_region
    return np.where(np.isnan(share_of_bep), np.nan, (share_of_bep >= low) & (share_of_bep <= high))


def _mean(day: ScreenedDay, values: Value | None) -> float:
    """Averages over steady running. NaN unless there is a value per sample, known for enough of the day."""
    if not isinstance(values, np.ndarray) or not values.ndim:
        return math.nan
    known = np.isfinite(values)
    hours = day.used_hours @ known
    enough = hours > 0 and hours >= _LEAST_COVER * day.used_hours.sum()
    return float(day.used_hours @ np.where(known, values, 0.0) / hours) if enough else math.nan
