"""A pump's bearings and gland water: what they read when sound, in any weather, and as they fail.

Levels and the size of each nuisance differ from pump to pump, by the seed. They are invented, within the ranges
that makers call usual.
"""

import numpy as np

from slurrywatch_sim.conditions import Wander
from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import PumpSpec
from slurrywatch_sim.truth import Truth

GLAND_UNITS = {"gland_pressure": "kPa", "gland_flow": "l/min"}
_GREASING_DAYS = 7.0
_GREASING_HOURS = 3.0
_WARM_UP_DAYS = 0.5 / 24


def units_of(spec: PumpSpec) -> dict[str, str]:
    """Gives the unit of each signal of the bearings and the gland that a pump has."""
    units = {f"vibration_{name}": "mm/s" for name in spec.bearings}
    units |= {f"bearing_temperature_{name}": "degC" for name in spec.bearings}
    return units | (GLAND_UNITS if spec.gland else {})


class Bearings:
    """One pump's bearings and gland. Runs must come in order, since a bearing takes time to warm up."""

    def __init__(self, spec: PumpSpec, seed: int) -> None:
        self._spec = spec
        random = np.random.default_rng([seed, 7])
        self._draws = {signal: random.random(4) for signal in units_of(spec)}
        self._wanders = {signal: Wander([seed, 8, number], 2.0) for number, signal in enumerate(self._draws)}
        self._weather = Wander([seed, 9], 4.0)
        self._season, self._first_greasing = random.uniform(0, 365), random.uniform(0, _GREASING_DAYS)
        self._last_stop = -1.0

    def exact(self, truth: Truth, discharge_kpa: Array) -> dict[str, Array]:
        """Gives what perfect instruments would read."""
        if not self._draws:
            return {}
        day, speed = truth.day, truth.speed
        last_stop = np.maximum.accumulate(np.where(speed > 0, self._last_stop, day))
        self._last_stop = float(last_stop[-1])
        warmth = 1 - np.exp((last_stop - day) / _WARM_UP_DAYS)
        air = 18 + 10 * np.sin(2 * np.pi * (day + self._season) / 365) - 6 * np.cos(2 * np.pi * (day - 0.12))
        air += 2.5 * self._weather.at(day)
        greased = (day - self._first_greasing) % _GREASING_DAYS < _GREASING_HOURS / 24
        load = (1 + 1.7 * truth.solids) / (1 + 1.7 * self._spec.solids)
        off_bep = np.where(speed > 0, truth.flow / np.maximum(speed, 0.1) - 1, 0)
        readings = {}
        for signal, (level, first, second, third) in self._draws.items():
            wander, failure = self._wanders[signal].at(day), self._failure(signal, day)
            if signal.startswith("vibration"):
                resonance = 1 + 0.4 * first * np.exp(-(((speed - 0.92 - 0.2 * second) / 0.025) ** 2))
                sound = (1.8 + 1.4 * level) * speed ** (1 + third) * resonance * load**0.5 * (1 + 3 * off_bep**2)
                readings[signal] = 0.05 + sound * (1 + 0.04 * wander + truth.impeller) + failure * speed
            elif signal.startswith("bearing_temperature"):
                heat = (28 + 14 * level) * speed ** (1 + first) * load**0.3 + (8 + 8 * second) * greased
                readings[signal] = air + (heat + 0.8 * wander + failure) * warmth
            elif signal == "gland_pressure":
                readings[signal] = np.maximum(discharge_kpa + 70 + 30 * level + 3 * wander + failure, 0)
            else:
                sound = (25 + 30 * level) * (1 + 0.04 * wander) * (0.6 + 0.4 * speed)
                readings[signal] = sound * np.maximum(1 + failure, 0)
        return readings

    def _failure(self, signal: str, day: Array) -> Array:
        total = np.zeros(len(day))
        for failure in self._spec.failures:
            if failure.signal == signal:
                age = np.maximum(day - failure.start, 0)
                grown = (age / failure.days) ** failure.power if failure.days else 1.0
                total += failure.size * grown * ((day >= failure.start) & (day < failure.end))
        return total
