"""A running pump's typical figures, each with the range in which it is believable."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.performance import derive
from slurrywatch.analysis.screening.ranges import physical_range
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import GRAVITY, RPM, Array

FEWEST_ROWS = 10
_STUCK_SHARE = 0.9


class Limits(NamedTuple):
    """Where a figure is believable."""

    impossible_below: float
    odd_below: float
    usual: float
    odd_above: float
    impossible_above: float


_SPEED_OVER_CURVE = Limits(0.2, 0.35, 0.95, 1.9, 3)
_TIP_SPEED_M_S = Limits(4, 4, 25, 70, 120)
_FLOW_OVER_CURVE = Limits(0.02, 0.1, 0.6, 1.4, 2.5)
_HEAD_OVER_CURVE = Limits(0.1, 0.3, 0.8, 1.3, 2)
_FLOW_COEFFICIENT = Limits(3e-4, 1e-3, 0.01, 0.15, 0.3)  # Q / ωD³.
_HEAD_COEFFICIENT = Limits(0.04, 0.15, 0.5, 0.9, 2.4)  # gH / (tip speed)². A stage gives 0.4 to 0.6; some have several.
_EFFICIENCY = Limits(0.05, 0.25, 0.7, 1.0, 1.5)
_LEVEL_SHARE = Limits(-math.inf, 0.011, 0.7, 1.5, 5)
_IN_PHYSICAL_RANGE = Limits(1, 1, 1, 1, 1)  # For a figure that is 1 if so, and 0 if not.


@dataclass(frozen=True)
class Figure:
    """One typical figure, with what to check if it is odd."""

    text: str
    value: float
    limits: Limits
    suspects: tuple[Signal, ...]
    settings: str = ""  # The config keys that it also rests on.

    @property
    def is_odd(self) -> bool:
        """Whether it deserves a note. An unknown value does not."""
        return self.value < self.limits.odd_below or self.value > self.limits.odd_above

    @property
    def is_too_low(self) -> bool:
        """Whether no running pump could have so little."""
        return self.value < self.limits.impossible_below

    @property
    def is_too_high(self) -> bool:
        """Whether no pump could have so much."""
        return self.value > self.limits.impossible_above

    @property
    def distance(self) -> float:
        """How far it is from the usual value, as the logarithm of their ratio."""
        return abs(math.log(self.value / self.limits.usual)) if self.value > 0 else 0.0


def typical_figures(pump: MonitoredPump, running: Samples, units: Mapping[Signal, str]) -> list[Figure]:
    """Gives the medians of a running pump, if its readings were in these units."""
    samples = pump.to_si(running, units)
    figures: list[Figure] = []
    for signal, column in running.values.items():
        figures += _signal_figures(pump, signal, column, _median(samples.column(signal)), units[signal])
    with np.errstate(all="ignore"):
        figures += _duty_figures(pump, samples)
    return figures


def _median(values: Array) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) >= FEWEST_ROWS else math.nan


def _signal_figures(pump: MonitoredPump, signal: Signal, column: Array, in_si: float, unit: str) -> Iterator[Figure]:
    known = column[np.isfinite(column)]
    if len(known) < FEWEST_ROWS or np.mean(known == np.median(known)) > _STUCK_SHARE or signal is Signal.FLOW_QUALITY:
        return  # A signal that is stuck says nothing of its unit.
    low, high = physical_range(pump.model, signal)
    text = f"the {signal.label} is typically {np.median(known):,.4g} {unit}".rstrip()
    if not low <= in_si <= high:
        yield Figure(text, 0.0, _IN_PHYSICAL_RANGE, (signal,))
    elif signal is Signal.SUMP_LEVEL and unit in ("%", "fraction"):
        share = float(np.quantile(known, 0.99)) / (100 if unit == "%" else 1)
        yield Figure(text, share, _LEVEL_SHARE, (signal,))


def _duty_figures(pump: MonitoredPump, samples: Samples) -> Iterator[Figure]:
    model = pump.model
    found = derive(model, samples)
    speed, flow, head = _median(found.speed), _median(found.flow), _median(found.head)
    if not speed > 0:
        return
    curve, diameter = model.curve, model.impeller_diameter
    heads, flows, speeds = (*model.head_signals, Signal.DENSITY), (Signal.FLOW,), (Signal.SPEED,)
    speed_text = f"the speed is typically {speed / RPM:,.0f} rpm"
    flow_text = f"the flow is typically {flow * 3600:,.0f} m3/h"
    head_text = f"the head is typically {head:,.1f} m"
    gearing = "motor.speed_ratio and motor.speed_measured_at"
    if curve:
        share = speed / curve.speed
        text = f"{speed_text}, {share:.2g} times the curve's"
        yield Figure(text, share, _SPEED_OVER_CURVE, speeds, f"curve.speed, {gearing}")
    tip = speed * diameter / 2
    settings = f"impeller_diameter, {gearing}; a speed in Hz or % needs motor.rated_speed"
    yield Figure(f"{speed_text}, a tip speed of {tip:,.3g} m/s", tip, _TIP_SPEED_M_S, speeds, settings)
    if curve:
        share = flow / (curve.flows[-1] * speed / curve.speed)
        text = f"{flow_text}, {share:.2g} times the curve's highest"
        yield Figure(text, share, _FLOW_OVER_CURVE, flows + speeds, "the unit of curve.flow")
        share = head / (max(curve.heads) * (speed / curve.speed) ** 2)
        text = f"{head_text}, {share:.2g} times the curve's highest"
        yield Figure(text, share, _HEAD_OVER_CURVE, heads + speeds, "the heights and the unit of curve.head")
    else:
        text = f"{flow_text} from this impeller"
        yield Figure(text, flow / (speed * diameter**3), _FLOW_COEFFICIENT, flows, "impeller_diameter")
        text = f"{head_text}, where one impeller gives about {_HEAD_COEFFICIENT.usual * tip**2 / GRAVITY:,.0f} m"
        coefficient = head / model.stages * GRAVITY / tip**2
        yield Figure(text, coefficient, _HEAD_COEFFICIENT, heads + speeds, "the heights, impeller_diameter and stages")
    power = model.power_signal
    if power and np.mean(samples.column(power) > 0) > 0.5 and not model.motor.fixed_power_factor:
        # Against the input too, since too small a power may not even cover the motor's losses.
        efficiency = float(np.fmax(_median(found.efficiency), _median(found.wire_to_water)))
        text = f"the efficiency is typically {100 * efficiency:,.0f} %"
        yield Figure(text, efficiency, _EFFICIENCY, (power, Signal.VOLTAGE, *flows, *heads), "the motor's figures")
