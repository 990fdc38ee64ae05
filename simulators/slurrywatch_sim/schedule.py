"""When a line stops, which pumps are repaired then, and whose turn it is to run."""

import math

import numpy as np

from slurrywatch_sim.spec import Line

_LEAST_RUN = 0.2  # Days between stops.
_REBUILD_WAIT = (0.5, 4.0)  # Days from wearing out to the stop, at most.
_REBUILD_HOURS = (8.0, 24.0)


class Schedule:
    """The next stop, from `stop_start` to `stop_end` in days. Pumps go by their number in the line."""

    def __init__(self, line: Line, stop_random: np.random.Generator, seed: int) -> None:
        self._line = line
        self._stop_random = stop_random
        self._random = np.random.default_rng([seed, 10])
        repairs = [(repair, number) for number, spec in enumerate(line.pumps) for repair in spec.repairs]
        self._repairs = sorted(repairs, key=lambda entry: entry[0].day)
        self._booked: list[int] = []
        self._stops = True
        self.stop_start: float = math.inf
        self.stop_end: float = math.inf
        self.last_restart = -1.0
        self.on_duty = list(range(len(line.pumps)))
        self.turn_end = math.inf
        if line.arrangement == "standby":
            self.on_duty = self.on_duty[-1:]
            self.change_over(0.0)
        self._plan_stop(0.0)

    def change_over(self, day: float) -> None:
        """Gives the duty to the next pump."""
        self.on_duty = [(self.on_duty[0] + 1) % len(self._line.pumps)]
        self.turn_end = day + self._line.turn_days * self._random.uniform(0.5, 1.5)

    def book_rebuild(self, number: int, day: float) -> None:
        """Has a pump rebuilt at the next stop, which comes within days and lasts long enough."""
        if self._stops and number not in self._booked:
            self._booked.append(number)
            self.stop_start = min(self.stop_start, day + self._random.uniform(*_REBUILD_WAIT))
            self.stop_end = self.stop_start + self._random.uniform(*_REBUILD_HOURS) / 24

    def restart(self, day: float) -> list[tuple[int, str]]:
        """Ends the stop and plans the next. Gives the pump and the kind of each repair that was made."""
        made = [(number, "overhaul") for number in self._booked]
        if self._booked and self._line.arrangement == "standby":
            self.change_over(day)
        self._booked = []
        if self._repairs and self._repairs[0][0].day <= self.stop_start:
            repair, number = self._repairs.pop(0)
            made.append((number, repair.kind))
        self.last_restart = self.stop_end
        self._plan_stop(day)
        return made

    def keep_running(self) -> None:
        """Ends a stop and plans no more."""
        self._stops = False
        self.stop_start = self.stop_end = math.inf
        self.last_restart = -1.0

    def _plan_stop(self, day: float) -> None:
        rate = self._line.pumps[0].stops_per_week / 7
        self.stop_start = day + _LEAST_RUN + (self._stop_random.exponential(1 / rate) if rate else math.inf)
        self.stop_end = self.stop_start + self._stop_random.uniform(1, 12) / 24
        if self._repairs and self.stop_end + _LEAST_RUN > self._repairs[0][0].day:
            repair = self._repairs[0][0]
            self.stop_start = repair.day
            self.stop_end = repair.day + repair.hours / 24
