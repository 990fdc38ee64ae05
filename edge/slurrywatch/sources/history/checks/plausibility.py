"""Catches a wrong unit by what it does to the physics, and names the unit that would put it right."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.setup.settings import setting_doubts
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.units import find_unit, unit_names
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.checks.typical_figures import FEWEST_ROWS, Figure, typical_figures

_GAUGES = (Signal.DISCHARGE_PRESSURE, Signal.SUCTION_PRESSURE)
_USUAL_UNITS = (
    *("m3/h", "l/s", "gpm", "m3/s", "l/min", "m3/d", "kPa", "bar", "psi", "Pa", "MPa", "mbar", "mH2O", "m", "mm", "cm"),
    *("ft", "%", "fraction", "kg/m3", "SG", "%w", "%v", "rpm", "Hz", "A", "V", "kV", "kW", "hp", "W", "MW", "Nm"),
    *("kNm", "degC", "degF", "K"),
)
_RUNNING_SHARE = 0.3  # Of a signal's own 98th percentile.
_MOST_FIXES = 2


@dataclass(frozen=True)
class Implausibility:
    """A figure that is hard to believe, with advice. It is an error if it cannot be right, and otherwise a note."""

    message: str
    is_error: bool


class _UnitFix(NamedTuple):
    signals: tuple[Signal, ...]
    unit: str


def check_plausibility(pump: MonitoredPump, readings: Samples) -> Implausibility | None:
    """Judges readings in the configured units by their medians over running, so spikes and bad spells do not count.

    A figure that is too low may just be a pump that never ran, so it is an error only if another unit mends it.
    """
    running = _running(readings)
    # An impossible constant spoils every figure, and its `setup_doubt` names the real cause.
    if len(running) < FEWEST_ROWS or setting_doubts(pump.model, pump.constants):
        return None
    odd = [figure for figure in typical_figures(pump, running, pump.units) if figure.is_odd]
    if not odd:
        return None
    figure = next((one for one in odd if one.is_too_low or one.is_too_high), odd[0])
    fixes = _unit_fixes(pump, running, figure)
    # A speed near zero makes flow and head look too high for it, though nothing is wrong with them.
    barely_turns = figure.suspects == (Signal.SPEED,) and figure.is_too_low and figure.value > 0
    if not fixes and not barely_turns:
        figure = next((one for one in odd if one.is_too_high), figure)
    is_error = figure.is_too_high or (figure.is_too_low and bool(fixes))
    if pump.on_same_meter and figure.is_too_high and Signal.FLOW in figure.suspects:
        advice = "If it mostly runs beside another pump on its flow meter, those times are left out."
        return Implausibility(f"{pump.id}: {figure.text}. {advice} Otherwise check the units.", is_error=False)
    message = f"{pump.id}: {figure.text}, which {'cannot be right' if is_error else 'is unusual'}. "
    message += _advice(pump, running, figure, fixes)
    if figure.settings:
        message += f" Otherwise check {figure.settings}."
    return Implausibility(message, is_error)


def _advice(pump: MonitoredPump, running: Samples, figure: Figure, fixes: list[_UnitFix]) -> str:
    entries = pump.settings.signals.entries()

    def named(signal: Signal) -> str:
        return f'{signal.label} ("{entries[signal].column}")'

    if fixes:
        questions = (
            f'the {", like the ".join(map(named, signals))} in "{unit}" rather than "{pump.units[signals[0]]}"?'
            for signals, unit in fixes
        )
        return "Is " + " Or is ".join(questions)
    if unscaled := _power_of_ten(pump, running, figure):
        signal, factor = unscaled
        return f'Is the {named(signal)} logged {factor} times too large, in 1/{factor} "{pump.units[signal]}"?'
    listed = ", ".join(f'{named(s)} in "{pump.units[s]}"' for s in figure.suspects if s in running.values)
    return f"Check the unit and column of: {listed}." if listed else ""


def _running(readings: Samples) -> Samples:
    """Keeps the rows in which flow and speed are a fair share of their own highs, which needs no unit."""
    rows = np.ones(len(readings), dtype=bool)
    for signal in {Signal.FLOW, Signal.SPEED} & set(readings.values):
        column = np.abs(readings.values[signal]) if signal is Signal.SPEED else readings.values[signal]
        positive = column[column > 0]
        rows &= column > (_RUNNING_SHARE * np.quantile(positive, 0.98) if len(positive) else np.inf)
    return readings[rows]


def _unit_fixes(pump: MonitoredPump, running: Samples, figure: Figure) -> list[_UnitFix]:
    """Finds changes of one unit that leave nothing odd, the most natural first. Twin gauges may change together."""
    groups: list[tuple[Signal, ...]] = [(signal,) for signal in figure.suspects if signal in running.values]
    twins = all(gauge in running.values for gauge in _GAUGES) and len({pump.units[gauge] for gauge in _GAUGES}) == 1
    if twins and set(_GAUGES) & set(figure.suspects):
        groups.append(_GAUGES)
    ranks = {}
    for group in groups:
        signal = group[0]
        configured = find_unit(pump.units[signal], *signal.spec.dimensions).dimension
        for unit in set(unit_names(*signal.spec.dimensions)) & set(_USUAL_UNITS):
            dimension = find_unit(unit, *signal.spec.dimensions).dimension
            if pump.settings.missing_for_unit(signal, dimension):
                continue
            figures = typical_figures(pump, running, pump.units | dict.fromkeys(group, unit))
            if not any(one.is_odd for one in figures):
                distance = sum(one.distance for one in figures)
                ranks[_UnitFix(group, unit)] = dimension != configured, -len(group), distance, unit
    return sorted(ranks, key=lambda fix: ranks[fix])[:_MOST_FIXES]


def _power_of_ten(pump: MonitoredPump, running: Samples, figure: Figure) -> tuple[Signal, int] | None:
    """Finds a signal that is logged unscaled: registers often hold tenths or hundredths."""
    for signal, factor in product(figure.suspects, (10, 100)):
        if signal in running.values:
            scaled = Samples(running.time, {**running.values, signal: running.column(signal) / factor})
            if not any(one.is_odd for one in typical_figures(pump, scaled, pump.units)):
                return signal, factor
    return None
