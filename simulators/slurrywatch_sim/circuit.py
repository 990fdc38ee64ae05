"""A line's pumps between their sump and their cyclones or pipeline, stepped through time."""

import copy
import math

import numpy as np

from slurrywatch_sim import machine
from slurrywatch_sim.conditions import Conditions, wander_step
from slurrywatch_sim.machine import Array
from slurrywatch_sim.parts import Parts
from slurrywatch_sim.schedule import Schedule
from slurrywatch_sim.spec import DAY_SECONDS, SUMP_EMPTY, SUMP_FULL, Line
from slurrywatch_sim.truth import Truth

USUAL_CYCLONES = 7
PIPE_SHARE = 0.04  # Of the BEP head, lost between the pump and the cyclones' gauge at BEP flow.
_SETPOINT = SUMP_EMPTY + 0.6 * (SUMP_FULL - SUMP_EMPTY)
_RETENTION = 240.0  # Seconds of BEP flow that the sump holds.
_FLUSH = 1500.0  # Seconds for water to displace the slurry, or the reverse.


class Circuit:
    """One line and its system. `spec` is its first pump's, and `lift` the height that it delivers to, in m."""

    def __init__(self, line: Line, seed: int) -> None:
        spec = self.spec = line.pumps[0]
        self.line = line
        self.day = 0.0
        self.parts = [Parts(pump, seed + number) for number, pump in enumerate(line.pumps)]
        self.conditions = Conditions(spec, seed)
        self._random = np.random.default_rng(seed)
        self._schedule = Schedule(line, self._random, seed)
        self._level = _SETPOINT
        self._cyclones = USUAL_CYCLONES
        self._speed = 1.0
        self._feed = self._thickness = self._blockage = 0.0
        # Level control moves the stages that have a drive, all at one speed.
        self._has_fixed_stages = line.arrangement == "series" and len({pump.vfd for pump in line.pumps}) > 1
        self._never_rebuilt: int | None = None
        self._before_rebuild: dict[tuple[int, int], Circuit] = {}  # By pump number and life.
        terms = [machine.head_terms(line.pumps[number], 0.0, 0.0, spec.solids) for number in self._schedule.on_duty]
        duty_head = sum(a + b * spec.duty - c * spec.duty**2 for a, b, c in terms)
        self.lift = round(spec.static_share * duty_head + _SETPOINT, 2)
        self._resistance = (duty_head - self.lift + _SETPOINT) / spec.duty**2

    def run(self, steps: int, seconds: float) -> dict[str, Truth]:
        """Runs on, and gives what happened to each pump."""
        day = self.day + np.arange(steps, dtype=np.float64) * seconds / DAY_SECONDS
        ore_head, ore_efficiency = self.conditions.ore(day)
        gas, froth_head, froth_efficiency = self.conditions.froth(day)
        kicks = self._random.standard_normal((steps, 4))
        inputs = np.column_stack([kicks, ore_head - froth_head, *self.conditions.cyclones(day)])
        columns = np.array([self._step(seconds, *row) for row in inputs.tolist()]).T
        day, flow, level, solids, cyclones, head_factor, fouling = columns[:7]
        slurry = solids / self.spec.solids
        efficiency_factor = (1 + (ore_efficiency - froth_efficiency) * slurry) * (1 - fouling)
        truths = {}
        upstream_head: Array = np.zeros(steps)
        for spec, own_columns in zip(self.line.pumps, np.split(columns[7:], len(self.line.pumps)), strict=True):
            speed, impeller, clearance, rebuilds = own_columns
            running = speed > 0
            truths[spec.id] = Truth(
                day=day,
                flow=flow * running,
                speed=speed,
                level=level,
                solids=solids * running,
                cyclones=cyclones,
                impeller=impeller,
                clearance=clearance,
                rebuilds=rebuilds,
                head_factor=head_factor,
                efficiency_factor=efficiency_factor,
                froth=gas * slurry,
                upstream_head=upstream_head,
            )
            if self.line.arrangement == "series":
                head = machine.head(spec, flow, speed, impeller, clearance, solids)
                upstream_head = upstream_head + head * head_factor
        return truths

    def keep_running(self) -> None:
        """Ends a stop and plans no more, for a demo that must have something to show."""
        self._schedule.keep_running()
        self._speed = self._speed or 1.0

    def without_rebuild(self, number: int, life: int) -> "Circuit":
        """Gives a copy from the end of a pump's life (0 is its first), or from now, that never rebuilds that pump."""
        twin = self._before_rebuild.get((number, life), self)._copy()
        twin._never_rebuilt = number
        return twin

    def _copy(self) -> "Circuit":
        # The memo leaves the earlier copies out, and shares what never changes.
        return copy.deepcopy(self, {id(self._before_rebuild): {}, id(self.conditions): self.conditions})

    def _step(
        self,
        seconds: float,
        feed_kick: float,
        ore_kick: float,
        pipe_kick: float,
        surge: float,
        head_gain: float,
        extra_cyclones: float,
        cyclone_factor: float,
    ) -> list[float]:
        """Gives the line's seven columns of `run`, then four for each pump."""
        spec, schedule, day = self.spec, self._schedule, self.day
        self.day += seconds / DAY_SECONDS
        self._feed = wander_step(self._feed, feed_kick, seconds / 12000)
        self._thickness = wander_step(self._thickness, ore_kick, seconds / 9000)
        self._blockage = wander_step(self._blockage, pipe_kick, seconds / 40000)
        if day >= schedule.stop_end:
            self._restart()
        if day >= schedule.stop_start:
            self._speed = 0.0
            row = [day, 0.0, self._level, 0.0, self._cyclones, 1.0, 0.0]
            for parts in self.parts:
                row += (0.0, parts.impeller, parts.clearance, parts.rebuilds)
            return row
        if day >= schedule.turn_end:
            schedule.change_over(day)
        solids = self._solids(day)
        feed = spec.duty * (1 + spec.feed_swing * self._feed + 0.01 * surge)
        fouling = min(spec.fouling_rate * (day - max(schedule.last_restart, 0)), spec.fouling_limit)
        head_factor = (1 + head_gain * solids / spec.solids) * (1 - fouling)
        resistance = self._system_resistance(feed, solids, extra_cyclones, cyclone_factor)
        flow = self._pump_down(seconds, feed, solids, head_factor, resistance)
        row = [day, flow, self._level, solids, self._cyclones, head_factor, fouling]
        for number, parts in enumerate(self.parts):
            speed = 0.0
            if number in schedule.on_duty:
                speed = 1.0 if self._has_fixed_stages and not parts.spec.vfd else self._speed
                parts.wear(day, seconds, speed, solids)
                if parts.worn_out and number != self._never_rebuilt:
                    schedule.book_rebuild(number, day)
            row += (speed, parts.impeller, parts.clearance, parts.rebuilds)
        return row

    def _solids(self, day: float) -> float:
        """Gives the solids by volume. The line is flushed before a stop, and takes as long to fill after it."""
        spec = self.spec
        from_stop = min(self._schedule.stop_start - day, day - self._schedule.last_restart) * DAY_SECONDS
        filled = min(1.0, max(from_stop - 60 * spec.flush_minutes, 0.0) / _FLUSH)
        extra = spec.ore_change[1] if day >= spec.ore_change[0] else 0.0
        return (spec.solids * (1 + 0.07 * self._thickness) + extra) * filled

    def _pump_down(self, seconds: float, feed: float, solids: float, head_factor: float, resistance: float) -> float:
        """Gives the flow. Level control sets the speed, the curves' crossing the flow, and the rest fills the sump."""
        # The head to spare is a·speed² + (b·speed + fixed_slope)·flow − c·flow² − static.
        a = b = fixed_slope = 0.0
        c = resistance
        static = self.lift - self._level
        driven = self.spec
        for number in self._schedule.on_duty:
            parts = self.parts[number]
            shutoff, slope, droop = machine.head_terms(parts.spec, parts.impeller, parts.clearance, solids)
            c += droop * head_factor
            if self._has_fixed_stages and not parts.spec.vfd:
                static -= shutoff * head_factor
                fixed_slope += slope * head_factor
            else:
                driven = parts.spec
                a += shutoff * head_factor
                b += slope * head_factor
        storage = _RETENTION / (SUMP_FULL - SUMP_EMPTY)
        correction = (self._level - _SETPOINT) * storage / max(600.0, 2 * seconds)
        wanted = 1.0
        if driven.vfd:
            target = feed + correction
            needed = max(c * target**2 + static - fixed_slope * target, 0.1 * a)
            wanted = (math.sqrt((b * target) ** 2 + 4 * a * needed) - b * target) / (2 * a)
        wanted = min(wanted, driven.rated_rpm / driven.rpm)
        self._speed += (wanted - self._speed) * -math.expm1(-seconds / 15)
        spare = a * self._speed**2 - static
        slope = b * self._speed + fixed_slope
        flow = (slope + math.sqrt(slope**2 + 4 * c * spare)) / (2 * c) if spare > 0 else 0.0
        if not driven.vfd:  # Make-up water holds the level.
            feed = flow - correction + 0.5 * (feed - self.spec.duty) * min(1.0, 300 / seconds)
        self._level = min(max(self._level + (feed - flow) * seconds / storage, SUMP_EMPTY), SUMP_FULL)
        return flow

    def _system_resistance(self, feed: float, solids: float, extra_cyclones: float, cyclone_factor: float) -> float:
        """Gives the system's loss of head at BEP flow, in m."""
        spec = self.spec
        if spec.system == "pipeline":
            return self._resistance * (1 + 0.025 * self._blockage)
        # The operator opens or closes a cyclone to hold the pressure.
        load = feed / spec.duty * USUAL_CYCLONES
        if spec.cyclone_scatter:
            # As on real mills, pressure goes with about the root of the flow, and falls as density rises.
            cyclone_factor *= (feed / spec.duty) ** -1.5 * math.exp(-2 * (solids - spec.solids))
            load = USUAL_CYCLONES
        load += extra_cyclones
        if load > self._cyclones + 0.8:
            self._cyclones += 1
        elif load < self._cyclones - 0.8:
            self._cyclones -= 1
        pipe = PIPE_SHARE * spec.head
        cyclones = (self._resistance - pipe) * (USUAL_CYCLONES / self._cyclones) ** 2
        return pipe + cyclones * (1 + 0.008 * self._blockage) * cyclone_factor

    def _restart(self) -> None:
        stop = self._schedule.stop_start, self._schedule.stop_end
        for number, kind in self._schedule.restart(self.day):
            if kind == "overhaul":
                if number == self._never_rebuilt:
                    continue
                self._before_rebuild[number, self.parts[number].rebuilds] = self._copy()
            self.parts[number].repair(kind, *stop)
