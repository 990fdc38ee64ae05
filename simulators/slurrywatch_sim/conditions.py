"""What comes and goes in a line whatever its pumps do: ore, froth, the cyclones' state and gaps in the record.

Each is a function of the day and the seed alone. Sizes and lifetimes are chosen to match the scatter of real
cyclone-feed pumps: 2 to 3 % from day to day, with an autocorrelation of about 0.6.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import PumpSpec

_ORE_PARTS = ((0.12, 0.5), (1.0, 0.95), (20.0, 0.5))  # Lifetime in days, and weight.
_HEAD_PER_GAS = 1.5  # Share lost per unit of air by volume, as is the next.
_EFFICIENCY_PER_GAS = 0.8
_DAYS_RECORDED = 0.85  # In a patchy record.


def wander_step(value: float, kick: float, lifetimes: float) -> float:
    """Takes one step of a random process with unit spread that forgets its past (Ornstein-Uhlenbeck)."""
    kept = math.exp(-lifetimes)
    return value * kept + kick * math.sqrt(1 - kept * kept)


class Wander:
    """A random function of time with unit spread, which forgets its past in about `days`."""

    _POINTS_PER_LIFETIME = 8

    def __init__(self, seed: Sequence[int], days: float) -> None:
        self._random = np.random.default_rng(seed)
        self._spacing = days / self._POINTS_PER_LIFETIME
        self._points = self._random.standard_normal(1)

    def at(self, day: Array) -> Array:
        """Gives its values on these days."""
        position = day / self._spacing
        while len(self._points) < position.max() + 2:
            points = [float(self._points[-1])]
            for kick in self._random.standard_normal(1024).tolist():
                points.append(wander_step(points[-1], kick, 1 / self._POINTS_PER_LIFETIME))
            self._points = np.append(self._points, points[1:])
        return np.asarray(np.interp(position, np.arange(len(self._points)), self._points))


class FrothSpell(NamedTuple):
    """Days on which the slurry carries this share of air."""

    start: float
    end: float
    gas: float


class Conditions:
    """The conditions in the line whose first pump has this spec."""

    def __init__(self, spec: PumpSpec, seed: int) -> None:
        self._spec, self._seed = spec, seed
        self._ore = [Wander([seed, 3, number], days) for number, (days, _) in enumerate(_ORE_PARTS)]
        self._ore_on_efficiency = Wander([seed, 4], 1.5)
        self._switching = Wander([seed, 5], 2.0)
        self._scatter = Wander([seed, 6], 0.7)

    def ore(self, day: Array) -> tuple[Array, Array]:
        """Gives the shares of head and of efficiency that the ore adds, at the usual solids."""
        if not self._spec.ore_swing:
            return np.zeros(len(day)), np.zeros(len(day))
        head = np.sum([weight * part.at(day) for part, (_, weight) in zip(self._ore, _ORE_PARTS, strict=True)], axis=0)
        efficiency = 0.85 * head + 0.55 * self._ore_on_efficiency.at(day)
        return self._spec.ore_swing * head, self._spec.ore_swing * efficiency

    def froth_spells(self, until: float) -> list[FrothSpell]:
        """Lists the spells that begin before this day."""
        spells: list[FrothSpell] = []
        if not self._spec.froth_per_month:
            return spells
        random = np.random.default_rng([self._seed, 7])
        end = 0.0
        while (start := end + random.exponential(30 / self._spec.froth_per_month)) < until:
            end = start + 3 / 24 * 24 ** random.random()
            spells.append(FrothSpell(start, end, self._spec.froth_gas * random.uniform(0.5, 1.5)))
        return spells

    def froth(self, day: Array) -> tuple[Array, Array, Array]:
        """Gives the air by volume, and the shares of head and of efficiency that it takes."""
        gas = np.zeros(len(day))
        for start, end, share in self.froth_spells(day[-1]):
            gas += np.interp(day, [start, start + 1 / 24, end - 1 / 24, end], [0, share, share, 0])
        return gas, _HEAD_PER_GAS * gas, _EFFICIENCY_PER_GAS * gas

    def cyclones(self, day: Array) -> tuple[Array, Array]:
        """Gives the cyclones that the operator wants beyond the feed's need, and a factor on their resistance."""
        spec = self._spec
        if not (spec.cyclone_switching or spec.cyclone_scatter):
            return np.zeros(len(day)), np.ones(len(day))
        extra = np.clip(spec.cyclone_switching * self._switching.at(day), -1.5, 1.5)
        return extra, np.exp(spec.cyclone_scatter * self._scatter.at(day))

    def recorded(self, day: Array) -> NDArray[np.bool_]:
        """Says which moments the history holds: all, or one stretch on most days."""
        if self._spec.hours_recorded >= 24:
            return np.ones(len(day), dtype=bool)
        draws = np.random.default_rng([self._seed, 8]).random((int(day[-1]) + 1, 3))
        chance, size, place = draws[day.astype(int)].T
        length = np.minimum(self._spec.hours_recorded / 24 * (0.4 + 1.2 * size), 1)
        start = place * (1 - length)
        return np.asarray((chance < _DAYS_RECORDED) & (day % 1 >= start) & (day % 1 < start + length))
