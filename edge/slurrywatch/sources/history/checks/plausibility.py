"""Catches a wrong unit by what it does to the physics, and names the unit that would put it right."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.signals import DIMENSIONS
from slurrywatch.config.units import find_unit, unit_names
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import GRAVITY, RPM, Array

_LEAST_ROWS = 10
_GAUGES = (Signal.DISCHARGE_PRESSURE, Signal.SUCTION_PRESSURE)
_USUAL_UNITS = (
    *("m3/h", "l/s", "gpm", "m3/s", "l/min", "m3/d", "kPa", "bar", "psi", "Pa", "MPa", "mbar", "mH2O", "m", "mm", "cm"),
    *("ft", "%", "fraction", "kg/m3", "SG", "%w", "%v", "rpm", "Hz", "A", "V", "kV", "kW", "hp", "W", "MW", "Nm"),
    *("kNm", "degC", "degF", "K"),
)


@dataclass(frozen=True)
class _Figure:
    """`limits` are: impossible below, odd below, usual, odd above, impossible above."""

    text: str
    value: float
    limits: tuple[float, float, float, float, float]
    suspects: tuple[Signal, ...]
    settings: str = ""

    @property
    def odd(self) -> bool:
        return self.value < self.limits[1] or self.value > self.limits[3]

    @property
    def distance(self) -> float:
        return abs(math.log(self.value / self.limits[2])) if min(self.value, self.limits[2]) > 0 else 0.0


@dataclass(frozen=True)
class Doubt:
    message: str
    certain: bool


def doubt_about(pump: MonitoredPump, readings: Samples) -> Doubt | None:
    """Judged by medians over running, so spikes and a spell of bad readings do not count.

    A figure that is too low may just be a pump that never ran, so it is certain only if another unit mends it.
    """
    running = _running(readings)
    if len(running) < _LEAST_ROWS:
        return None
    odd = [figure for figure in _figures(pump, running, pump.units) if figure.odd]
    if not odd:
        return None
    figure = next((f for f in odd if not f.limits[0] <= f.value <= f.limits[4]), odd[0])
    fixes = _fixes(pump, running, figure)
    if not fixes:
        figure = next((f for f in odd if f.value > f.limits[4]), figure)
    certain = figure.value > figure.limits[4] or (figure.value < figure.limits[0] and bool(fixes))
    entries = pump.settings.signals.entries()

    def named(signal: Signal) -> str:
        return f'{signal.label} ("{entries[signal].column}")'

    if fixes:
        advice = " Or ".join(
            f'is the {", like the ".join(map(named, group))} in "{unit}" rather than "{pump.units[group[0]]}"?'
            for group, unit in fixes
        )
        advice = advice[0].upper() + advice[1:]
    elif slip := _power_of_ten(pump, running, figure):
        signal, factor = slip
        advice = f'Is the {named(signal)} logged {factor} times too large, in 1/{factor} "{pump.units[signal]}"?'
    else:
        listed = ", ".join(f'{named(s)} in "{pump.units[s]}"' for s in figure.suspects if s in running.values)
        advice = f"Check the unit and column of: {listed}." if listed else ""
    also = f" Otherwise check {figure.settings}." if figure.settings else ""
    verdict = "cannot be right" if certain else "is unusual"
    return Doubt(f"{pump.id}: {figure.text}, which {verdict}. {advice}{also}", certain)


def _running(readings: Samples) -> Samples:
    """Told without units: flow and speed are a fair share of their own highs."""
    rows = np.ones(len(readings), dtype=bool)
    for signal in {Signal.FLOW, Signal.SPEED} & set(readings.values):
        column = readings.values[signal]
        positive = column[column > 0]
        rows &= column > (0.3 * np.quantile(positive, 0.98) if len(positive) else np.inf)
    return readings[rows]


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= _LEAST_ROWS else math.nan


def _fixes(pump: MonitoredPump, running: Samples, figure: _Figure) -> list[tuple[tuple[Signal, ...], str]]:
    """Up to two changes of one unit that leave nothing odd, the most natural first. Twin gauges change together."""
    groups: list[tuple[Signal, ...]] = [(signal,) for signal in figure.suspects if signal in running.values]
    twins = all(gauge in running.values for gauge in _GAUGES) and len({pump.units[gauge] for gauge in _GAUGES}) == 1
    groups += [_GAUGES] * (twins and bool(set(_GAUGES) & set(figure.suspects)))
    scores = {}
    for group in groups:
        signal = group[0]
        for name in set(unit_names(*DIMENSIONS[signal])) & set(_USUAL_UNITS):
            new, old = (find_unit(unit, *DIMENSIONS[signal]).dimension for unit in (name, pump.units[signal]))
            if not pump.settings.missing_for_unit(signal, new):
                figures = list(_figures(pump, running, pump.units | dict.fromkeys(group, name)))
                if not any(other.odd for other in figures):
                    scores[group, name] = new != old, -len(group), sum(other.distance for other in figures), name
    return sorted(scores, key=lambda fix: scores[fix])[:2]


def _power_of_ten(pump: MonitoredPump, running: Samples, figure: _Figure) -> tuple[Signal, int] | None:
    """Registers often hold tenths or hundredths, and some historians log them unscaled."""
    for signal, factor in product(figure.suspects, (10, 100)):
        scaled = Samples(running.time, {**running.values, signal: running.column(signal) / factor})
        if signal in running.values and not any(other.odd for other in _figures(pump, scaled, pump.units)):
            return signal, factor
    return None


def _figures(pump: MonitoredPump, running: Samples, units: Mapping[Signal, str]) -> Iterator[_Figure]:
    samples = pump.to_si(running, units)
    for signal, column in running.values.items():
        yield from _own_range(pump, signal, column, _median(samples.column(signal)), units[signal])
    with np.errstate(all="ignore"):
        yield from _duty(pump, samples)


def _own_range(pump: MonitoredPump, signal: Signal, column: Array, in_si: float, unit: str) -> Iterator[_Figure]:
    known = column[np.isfinite(column)]
    if len(known) < _LEAST_ROWS or np.mean(known == np.median(known)) > 0.9 or signal is Signal.FLOW_QUALITY:
        return  # A signal that is stuck says nothing of its unit.
    low, high = physical_range(pump.model, signal)
    text = f"the {signal.label} is typically {np.median(known):,.4g} {unit}".rstrip()
    if not low <= in_si <= high:
        yield _Figure(text, 0.0, (1, 1, 0, 1, 1), (signal,))
    elif signal is Signal.SUMP_LEVEL and unit in ("%", "fraction"):
        share = float(np.quantile(known, 0.99)) / (100 if unit == "%" else 1)
        yield _Figure(text, share, (-math.inf, 0.011, 0.7, 1.5, 5), (signal,))


def _duty(pump: MonitoredPump, samples: Samples) -> Iterator[_Figure]:
    model, found = pump.model, derive(pump.model, samples)
    speed, flow, head = _median(found.speed), _median(found.flow), _median(found.head)
    diameter, curve, motor = model.impeller_diameter, model.curve, model.motor
    if not speed > 0:
        return
    heads, flows, speeds = (*model.head_signals, Signal.DENSITY), (Signal.FLOW,), (Signal.SPEED,)
    rpm, gearing = f"the speed is typically {speed / RPM:,.0f} rpm", "motor.speed_ratio and motor.speed_measured_at"
    if curve:
        share = speed / curve.speed
        text = f"{rpm}, {share:.2g} times the curve's"
        yield _Figure(text, share, (0.2, 0.35, 0.95, 1.9, 3), speeds, f"curve.speed, {gearing}")
    tip = speed * diameter / 2
    text = f"{rpm}, a tip speed of {tip:,.3g} m/s"
    yield _Figure(
        text,
        tip,
        (4, 4, 25, 70, 120),
        speeds,
        f"impeller_diameter, {gearing}; a speed in Hz or % needs motor.rated_speed",
    )
    text = f"the flow is typically {flow * 3600:,.0f} m3/h"
    if curve:
        share = flow / (curve.flows[-1] * speed / curve.speed)
        text += f", {share:.2g} times the curve's highest"
        yield _Figure(text, share, (0.02, 0.1, 0.6, 1.4, 2.5), flows + speeds, "the unit of curve.flow")
        share = head / (max(curve.heads) * (speed / curve.speed) ** 2)
        text = f"the head is typically {head:,.1f} m, {share:.2g} times the curve's highest"
        yield _Figure(text, share, (0.1, 0.3, 0.8, 1.3, 2), heads + speeds, "the heights and the unit of curve.head")
    else:
        text += " from this impeller"
        yield _Figure(text, flow / (speed * diameter**3), (3e-4, 1e-3, 0.01, 0.15, 0.3), flows, "impeller_diameter")
        # One stage gives 0.4 to 0.6, and some pumps have several.
        text = f"the head is typically {head:,.1f} m, where one impeller gives about {0.5 * tip**2 / GRAVITY:,.0f} m"
        limits = (0.04, 0.15, 0.5, 0.9, 2.4)
        yield _Figure(text, head * GRAVITY / tip**2, limits, heads + speeds, "the heights and impeller_diameter")
    powers = (model.power_signal, Signal.VOLTAGE) if model.power_signal else ()
    if powers and np.mean(samples.column(powers[0]) > 0) > 0.5 and not motor.fixed_power_factor:
        # Against the input too, since too small a power may not even cover the motor's losses.
        efficiency = float(np.fmax(_median(found.efficiency), _median(found.wire_to_water)))
        text = f"the efficiency is typically {100 * efficiency:,.0f} %"
        yield _Figure(text, efficiency, (0.05, 0.25, 0.7, 1.0, 1.5), powers + flows + heads, "the motor's figures")
