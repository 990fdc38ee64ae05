"""One pump between its sump and its cyclones or pipeline, stepped through time."""

import math
from dataclasses import dataclass

import numpy as np

from slurrywatch_sim import machine
from slurrywatch_sim.machine import Array
from slurrywatch_sim.spec import SUMP_EMPTY, SUMP_FULL, PumpSpec

DAY_SECONDS = 86400.0
USUAL_CYCLONES = 7
_SETPOINT = SUMP_EMPTY + 0.6 * (SUMP_FULL - SUMP_EMPTY)
_RETENTION = 240.0  # Seconds of BEP flow that the sump holds.
_FLUSH = 1500.0
PIPE_SHARE = 0.04  # Of the BEP head, lost between the pump and the cyclones' gauge at BEP flow.


@dataclass(frozen=True)
class Truth:
    """What really happened at each step. `flow` and `speed` are shares of the design point's."""

    day: Array
    flow: Array
    speed: Array
    level: Array
    solids: Array
    cyclones: Array
    impeller: Array
    clearance: Array


class Circuit:
    def __init__(self, spec: PumpSpec, seed: int) -> None:
        self.spec, self.day = spec, 0.0
        self._random = np.random.default_rng(seed)
        self._level, self._cyclones = _SETPOINT, USUAL_CYCLONES
        self._speed, self._feed, self._thickness, self._blockage = 1.0, 0.0, 0.0, 0.0
        self._impeller = spec.initial_wear * (1 - spec.clearance_share)
        self._clearance = spec.initial_wear * spec.clearance_share
        self._repairs = sorted(spec.repairs, key=lambda repair: repair.day)
        self._stop = (-1.0, -1.0)
        self._last_restart = -1.0
        self._plan_stop()
        a, b, c = machine.head_terms(spec, 0.0, 0.0, spec.solids)
        duty_head = a + b * spec.duty - c * spec.duty**2
        self.lift = round(spec.static_share * duty_head + _SETPOINT, 2)
        self._resistance = (duty_head - self.lift + _SETPOINT) / spec.duty**2

    def run(self, steps: int, seconds: float) -> Truth:
        noise = self._random.standard_normal((steps, 4)).tolist()
        return Truth(*np.array([self._step(seconds, *kicks) for kicks in noise]).T)

    def _step(
        self, seconds: float, feed_kick: float, ore_kick: float, pipe_kick: float, surge: float
    ) -> tuple[float, ...]:
        spec, day = self.spec, self.day
        self.day += seconds / DAY_SECONDS
        self._feed = _wander(self._feed, feed_kick, seconds / 12000)
        self._thickness = _wander(self._thickness, ore_kick, seconds / 9000)
        self._blockage = _wander(self._blockage, pipe_kick, seconds / 40000)
        if day >= self._stop[1]:
            self._restart()
        if day >= self._stop[0]:
            self._speed = 0.0
            return day, 0.0, 0.0, self._level, 0.0, self._cyclones, self._impeller, self._clearance
        # The line is flushed with water before a stop, and takes as long to fill after it.
        flushed = min(
            1.0, (self._stop[0] - day) * DAY_SECONDS / _FLUSH, (day - self._last_restart) * DAY_SECONDS / _FLUSH
        )
        extra = spec.ore_change[1] if day >= spec.ore_change[0] else 0.0
        solids = (spec.solids * (1 + 0.07 * self._thickness) + extra) * flushed
        feed = spec.duty * (1 + spec.feed_swing * self._feed + 0.01 * surge)
        flow = self._pump_down(seconds, feed, solids)
        rate = spec.wear_rate * (spec.wear_change[1] if day >= spec.wear_change[0] else 1.0)
        wear = rate * seconds / DAY_SECONDS * self._speed**2.5 * solids / spec.solids
        self._impeller += wear * (1 - spec.clearance_share)
        self._clearance += wear * spec.clearance_share
        return day, flow, self._speed, self._level, solids, self._cyclones, self._impeller, self._clearance

    def _pump_down(self, seconds: float, feed: float, solids: float) -> float:
        """Level control sets the speed, the curves' crossing sets the flow, and the rest fills the sump."""
        spec = self.spec
        a, b, c = machine.head_terms(spec, self._impeller, self._clearance, solids)
        c += self._system_resistance(feed)
        static = self.lift - self._level
        storage = _RETENTION / (SUMP_FULL - SUMP_EMPTY)
        correction = (self._level - _SETPOINT) * storage / max(600.0, 2 * seconds)
        wanted = 1.0
        if spec.vfd:
            target = feed + correction
            wanted = (math.sqrt((b * target) ** 2 + 4 * a * (c * target**2 + static)) - b * target) / (2 * a)
        wanted = min(wanted, spec.rated_rpm / spec.rpm)
        self._speed += (wanted - self._speed) * -math.expm1(-seconds / 15)
        spare = a * self._speed**2 - static
        slope = b * self._speed
        flow = (slope + math.sqrt(slope**2 + 4 * c * spare)) / (2 * c) if spare > 0 else 0.0
        if not spec.vfd:
            feed = (
                flow - correction + 0.5 * (feed - spec.duty) * min(1.0, 300 / seconds)
            )  # Make-up water holds the level.
        self._level = min(max(self._level + (feed - flow) * seconds / storage, SUMP_EMPTY), SUMP_FULL)
        return flow

    def _system_resistance(self, feed: float) -> float:
        if self.spec.system == "pipeline":
            return self._resistance * (1 + 0.025 * self._blockage)
        # The operator opens or closes a cyclone to hold the pressure.
        load = feed / self.spec.duty * USUAL_CYCLONES
        self._cyclones += (load > self._cyclones + 0.8) - (load < self._cyclones - 0.8)
        pipe = PIPE_SHARE * self.spec.head
        return pipe + (self._resistance - pipe) * (USUAL_CYCLONES / self._cyclones) ** 2 * (1 + 0.008 * self._blockage)

    def _restart(self) -> None:
        if self._repairs and self._repairs[0].day <= self._stop[0]:
            kind = self._repairs.pop(0).kind
            self._impeller *= kind == "clearance"
            self._clearance *= kind == "impeller"
        self._last_restart = self._stop[1]
        self._plan_stop()

    def _plan_stop(self) -> None:
        rate = self.spec.stops_per_week / 7
        start = self.day + 0.2 + (self._random.exponential(1 / rate) if rate else math.inf)
        self._stop = (start, start + self._random.uniform(1, 12) / 24)
        if self._repairs and self._stop[1] + 0.2 > self._repairs[0].day:
            repair = self._repairs[0]
            self._stop = (repair.day, repair.day + repair.hours / 24)

    def keep_running(self) -> None:
        """Ends a stop and plans no more, for a demo that must have something to show."""
        self._stop, self._last_restart = (math.inf, math.inf), -1.0
        self._speed = self._speed or 1.0


def _wander(value: float, kick: float, lifetimes: float) -> float:
    """One step of a random process with unit spread that forgets its past."""
    kept = math.exp(-lifetimes)
    return value * kept + kick * math.sqrt(1 - kept * kept)
