"""What is known just before a run, from which the changes that may have preceded it are listed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.filter.beam import Beam, Fit
from slurrywatch.analysis.wear.filter.change import Change, ChangeKind
from slurrywatch.analysis.wear.filter.motion import Elapsed
from slurrywatch.analysis.wear.filter.observations import Observation
from slurrywatch.analysis.wear.filter.states import Channel, Quantity, Recurring, States, first_chances
from slurrywatch.analysis.wear.runs import Run
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.time import TimeMs
from slurrywatch.physics.base import Array


@dataclass(frozen=True)
class Situation:
    """The histories before one run, and that run. A change takes its size from the likeliest history."""

    states: States
    beam: Beam
    fit: Fit
    seen: Observation
    run: Run
    step: int
    onset: TimeMs
    elapsed: Elapsed
    is_first_run: bool
    lately_logged: tuple[MaintenanceEntry, ...]  # Due with this run or within the last few days.

    @property
    def pump(self) -> Pump:
        """The pump that ran."""
        return self.states.pumps[self.run.pump]

    @property
    def days(self) -> float:
        """The days in which a change in the pump could have come. A long gap counts as only a few."""
        return min(max(self.elapsed.days_run, tuning.SHORTEST_WAIT_DAYS), tuning.LONGEST_WAIT_DAYS)

    @cached_property
    def likeliest(self) -> int:
        """The row of the history that was likeliest before the run."""
        return int(np.argmax(self.beam.log_weights))

    @cached_property
    def is_surprising(self) -> bool:
        """Whether the run is far enough from what was expected for a rare change to be worth trying."""
        return bool(self.fit.misfit[self.likeliest] > len(self.seen.channels))

    def own(self, quantity: Quantity, *rest: object) -> int:
        """Gives the position of one of this pump's states."""
        return self.states[quantity, self.run.pump, *rest]

    def pair(self, quantity: Quantity) -> tuple[int, int]:
        """Gives the positions of this pump's state for head and for power."""
        return self.own(quantity, Channel.HEAD), self.own(quantity, Channel.POWER)

    def value(self, position: int) -> float:
        """Gives a state's mean in the likeliest history."""
        return float(self.beam.means[self.likeliest, position])

    def process(self, channel: Channel) -> int | None:
        """Gives the position of a process level, or None if this pump shows none."""
        key = self.states.process_key(self.pump, channel)
        return self.states.get(key)

    def chance(self, kind: Recurring) -> Array:
        """Gives each history's chance a day of a recurring change, which never falls far under its first guess."""
        least = first_chances()[kind] / tuning.LEAST_CHANCE_DIVISOR
        return np.maximum(self.beam.means[:, self.own(Quantity.CHANCE, kind)], least)

    def one_more(self, kind: Recurring) -> dict[int, float]:
        """Gives the step by which one more occurrence raises that chance."""
        return {self.own(Quantity.CHANCE, kind): 1 / self.elapsed.averaging_days}

    def has_recent(self, test: Callable[[Change], bool]) -> Array:
        """Gives 1 for each history that holds such a change among its recent ones, and 0 for the others."""
        return np.array([float(any(map(test, history.recent))) for history in self.beam.histories])

    def change(self, kind: ChangeKind, owner: str = "", **effects: Any) -> Change:
        """Makes a change that this run is the first to show. Its owner is the pump, unless one is given."""
        return Change(kind, owner or self.run.pump, self.step, self.onset, **effects)
