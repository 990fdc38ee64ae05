"""What really happened in a run."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from slurrywatch_sim.machine import Array


@dataclass(frozen=True)
class Truth:
    """One pump at each step. `flow` and `speed` are shares of the design point's, and 0 while it stands."""

    day: Array
    flow: Array
    speed: Array
    level: Array  # In the sump, m.
    solids: Array  # By volume.
    cyclones: Array
    impeller: Array  # Wear, as is the next; each costs about this share of head.
    clearance: Array
    rebuilds: Array  # Overhauls so far.
    head_factor: Array  # What ore, froth and fouling leave of the head.
    efficiency_factor: Array
    froth: Array  # Air by volume.
    upstream_head: Array  # From the earlier stages of a train, m.


class TrueEvent(NamedTuple):
    """Something that happened, in days of the run. `detail` is a repair's kind or an instrument's tag."""

    start: float
    end: float
    pump: str  # Empty for an instrument, which pumps may share.
    kind: Literal["maintenance", "burst", "froth", "instrument_fault", "signal_lost", "drift"]
    detail: str = ""
