"""One thing that happened to a pump, a meter or the process, as a step in the states."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

import numpy as np

from slurrywatch.analysis.wear import tuning
from slurrywatch.model.time import DAY_MS, TimeMs
from slurrywatch.physics.base import Array

Weights: TypeAlias = Mapping[int, float]  # By position in the state vector.


class ChangeKind(StrEnum):
    """What can happen between two runs."""

    SLOW_START = "slow start"  # The three guesses at the wear rate, one of which a pump's first run takes.
    USUAL_START = "usual start"
    FAST_START = "fast start"
    REBUILD = "rebuild"
    NEW_LEVEL = "new level"  # A rebuild that shows the pump as new to be better than was thought.
    IMPELLER = "impeller"
    PART_REPAIR = "part repair"
    ADJUSTMENT = "adjustment"
    BURST = "burst"  # A sudden loss.
    RATE_CHANGE = "rate change"
    FOULING = "fouling"
    ODD_RUN = "odd run"  # An outlier, which leaves no trace in the next run.
    PROCESS = "process"
    FAULT = "fault"  # Or air, or unmetered density: see `Meter`.
    FAULT_END = "fault end"
    CREEP = "creep"  # A meter begins to drift fast.
    CREEP_END = "creep end"
    PUT_RIGHT = "put right"  # A known drift is gone.
    DRIFT_FOUND = "drift found"  # A drift that had passed for wear is gone.
    RESCALED = "rescaled"  # A logged recalibration changed a scale that had been wrong from the start.


STARTS = (ChangeKind.SLOW_START, ChangeKind.USUAL_START, ChangeKind.FAST_START)
REBUILDS = (ChangeKind.REBUILD, ChangeKind.NEW_LEVEL)
NEW_PARTS = (*REBUILDS, ChangeKind.IMPELLER, ChangeKind.PART_REPAIR)
REPAIRS = (*NEW_PARTS, ChangeKind.ADJUSTMENT)
_PASSING = (ChangeKind.ODD_RUN, ChangeKind.PROCESS)
_STEPS = (
    ChangeKind.CREEP,
    ChangeKind.ADJUSTMENT,
    ChangeKind.BURST,
    ChangeKind.FAULT_END,
    ChangeKind.CREEP_END,
    ChangeKind.PUT_RIGHT,
)
_MEMORIES = dict.fromkeys(_PASSING, "passing") | dict.fromkeys(_STEPS, "step")


@dataclass(frozen=True)
class Change:
    """A jump in the states: x ← A x + `add` + each of `noise` times its own standard normal number.

    A is the identity but for the rows in `set_to`. So `{wear: {}}` sets the wear to zero.
    """

    kind: ChangeKind
    owner: str  # A pump's id, or a meter's tag.
    step: int  # The number of the first run to show it.
    time: TimeMs
    set_to: Mapping[int, Weights] = field(default_factory=dict)  # Each of these becomes a weighted sum of states.
    add: Weights = field(default_factory=dict)
    noise: Sequence[Weights] = ()
    scatter: float = 0.0  # The sd that it adds to this one run.
    new_gain: tuple[int, int] | None = None  # A meter's number, and its new position in `GAINS`.
    variant: int = 0  # Tells apart the sizes of one kind. For `DRIFT_FOUND` it is the jump's position in `GAINS`.
    chance: float = 1.0  # That it happened, given a history into which others have been merged.

    @property
    def name(self) -> tuple[ChangeKind, str, int]:
        """Tells it from the other changes that could precede the same run."""
        return self.kind, self.owner, self.variant

    def is_recent(self, now: TimeMs) -> bool:
        """Tells whether it still keeps its history apart from those that lack it."""
        return now - self.time < tuning.MEMORY_DAYS[_MEMORIES.get(self.kind, "lasting")] * DAY_MS

    def is_like(self, other: "Change") -> bool:
        """Tells whether two histories mean the same happening by these, though they may date or size it apart."""
        same_kind = other.kind is self.kind or (self.kind in REPAIRS and other.kind in REPAIRS)
        return same_kind and other.owner == self.owner and abs(other.time - self.time) <= tuning.SAME_WORK_MS

    def excludes(self, other: "Change") -> bool:
        """Tells whether the two cannot precede the same run."""
        if ChangeKind.ODD_RUN in (self.kind, other.kind):
            return self.kind not in STARTS and other.kind not in STARTS
        if self.owner != other.owner:
            return False
        alternatives = (STARTS, (*REPAIRS, ChangeKind.BURST, ChangeKind.FOULING))
        are_alternatives = any(self.kind in kinds and other.kind in kinds for kinds in alternatives)
        return are_alternatives or self.kind is other.kind or bool(self.new_gain and other.new_gain)

    def matrix(self, size: int) -> Array:
        """Gives `set_to` as a matrix."""
        matrix = np.eye(size)
        for target, weights in self.set_to.items():
            matrix[target] = 0
            for source, weight in weights.items():
                matrix[target, source] = weight
        return matrix

    def apply(self, mean: Array, covariance: Array) -> None:
        """Makes the change in one history's states, in place."""
        if self.set_to:
            targets = list(self.set_to)
            rows = self.matrix(len(mean))[targets]
            mean[targets] = rows @ mean
            covariance[targets] = rows @ covariance
            covariance[:, targets] = covariance @ rows.T
        for position, step in self.add.items():
            mean[position] += step
        for direction in self.noise:
            for row, row_sd in direction.items():
                for column, column_sd in direction.items():
                    covariance[row, column] += row_sd * column_sd
