"""A pump's wearing parts through their lives: wear, bursts, adjustments and repairs."""

import math

import numpy as np

from slurrywatch_sim.spec import DAY_SECONDS, PumpSpec
from slurrywatch_sim.truth import TrueEvent

_USUAL_LIFE = 0.1  # Share of head lost. Every law takes about as long as steady wear to get there.
_BURST_SIZES = (0.02, 0.06)  # Share of head.
_BURST_DAYS = (0.7, 2.5)
_BETWEEN_BURSTS = 0.25  # Of the mean rate.
_LEFT_BY_ADJUSTMENT = (0.1, 0.5)  # Share of the clearance's wear.


class Parts:
    """The wear of one pump's impeller and clearance, each as about the share of head that it costs."""

    def __init__(self, spec: PumpSpec, seed: int) -> None:
        self.spec = spec
        self.impeller = spec.initial_wear * (1 - spec.clearance_share)
        self.clearance = spec.initial_wear * spec.clearance_share
        self.rebuilds = 0
        self.events: list[TrueEvent] = []
        self._random = np.random.default_rng([seed, 9])
        self._damage = sorted(spec.damage, key=lambda damage: damage.day)
        self._begin_life()

    @property
    def worn_out(self) -> bool:
        """Says whether the loss has been reached at which the plant rebuilds it."""
        return self.impeller + self.clearance >= self._rebuild_at

    def wear(self, day: float, seconds: float, speed: float, solids: float) -> None:
        """Wears the parts by one step of running."""
        spec = self.spec
        self._running_days += seconds / DAY_SECONDS
        rate = spec.wear_rate * (spec.wear_change[1] if day >= spec.wear_change[0] else 1.0)
        rate *= self._life_rate * self._law()
        wear = rate * seconds / DAY_SECONDS * speed**2.5 * solids / spec.solids
        if self._running_days >= self._burst_start:
            wear += self._burst(day, seconds)
        self.impeller += wear * (1 - spec.clearance_share)
        self.clearance += wear * spec.clearance_share
        if self._damage and day >= self._damage[0].day:
            self.impeller += self._damage.pop(0).loss
            self.events.append(TrueEvent(day, day, spec.id, "burst", "damage"))
        if self._running_days >= self._next_adjustment:
            self.clearance *= self._random.uniform(*_LEFT_BY_ADJUSTMENT)
            self.events.append(TrueEvent(day, day, spec.id, "maintenance", "clearance"))
            self._plan_adjustment()

    def repair(self, kind: str, start: float, end: float) -> None:
        """Renews the impeller, the clearance, or both in an overhaul, during a stop between these days."""
        self.events.append(TrueEvent(start, end, self.spec.id, "maintenance", kind))
        if kind != "clearance":
            self.impeller = self._random.normal(0, self.spec.parts_spread)
        if kind != "impeller":
            self.clearance = 0.0
        if kind == "overhaul":
            self.rebuilds += 1
            self._begin_life()

    def _begin_life(self) -> None:
        spec = self.spec
        self._running_days = 0.0
        self._life_rate = math.exp(self._random.normal(0, spec.life_spread))
        self._rebuild_at = self._random.uniform(*spec.rebuild_at) if spec.rebuild_at else math.inf
        self._plan_adjustment()
        self._plan_burst()

    def _law(self) -> float:
        """Gives the present rate over the life's mean rate."""
        law = self.spec.wear_law
        if law == "steady":
            return 1.0
        if law == "stairs":
            return _BETWEEN_BURSTS
        age = min(max(self.impeller + self.clearance, 0) / _USUAL_LIFE, 2)
        return 0.5 + 1.25 * age if law == "speeding" else 1 / (0.5 + age)

    def _plan_adjustment(self) -> None:
        every = self.spec.adjust_every or math.inf
        self._next_adjustment = self._running_days + every * self._random.uniform(0.7, 1.3)

    def _plan_burst(self) -> None:
        self._burst_start = math.inf
        self._bursting = False
        if self.spec.wear_law == "stairs" and self.spec.wear_rate:
            rate = (1 - _BETWEEN_BURSTS) * self.spec.wear_rate * self._life_rate
            mean_gap = sum(_BURST_SIZES) / 2 / rate
            self._burst_start = self._running_days + self._random.gamma(2, mean_gap / 2)
            self._burst_days = self._random.uniform(*_BURST_DAYS)
            self._burst_size = self._random.uniform(*_BURST_SIZES)

    def _burst(self, day: float, seconds: float) -> float:
        """Gives the wear that the present burst adds in one step."""
        if not self._bursting:
            self._bursting = True
            self.events.append(TrueEvent(day, day + self._burst_days, self.spec.id, "burst"))
        wear = self._burst_size / self._burst_days * seconds / DAY_SECONDS
        if self._running_days >= self._burst_start + self._burst_days:
            self._plan_burst()
        return wear
