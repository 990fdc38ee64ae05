"""What there is to say about a signal: the columns of the table in `signals.py`."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from slurrywatch.physics.base import Array


class Movement(Enum):
    """How a sound signal behaves while its pump runs, which decides whether it can be called frozen."""

    ALWAYS = auto()  # No running pump holds it still.
    USUALLY = auto()  # It may be a typed-in constant, so it can freeze only once it has been seen to move.
    OFTEN_SET = auto()  # It is often a set-point, or pinned at a limit. It is never called frozen.
    UNKNOWN = auto()  # It is never called frozen.

    @property
    def can_freeze(self) -> bool:
        """Tells whether standing still for long is a fault."""
        return self in (Movement.ALWAYS, Movement.USUALLY)


class PumpBounds(NamedTuple):
    """The most that one pump could possibly do, for the signals whose range depends on the pump."""

    flow: float  # m³/s
    speed: float  # rad/s
    least_density: float  # kg/m³
    density: float  # kg/m³
    current: float  # A
    power: float  # W


class LiveColumn(NamedTuple):
    """The column in which a reading is shown and sent as it was measured."""

    name: str
    unit: str
    meaning: str
    from_si: Callable[[Array], Array] = lambda value: value


@dataclass(frozen=True)
class SignalSpec:
    """Everything that the config, the filters, the live values, `init` and the docs know about one signal."""

    meaning: str
    """Its line in the config reference."""
    dimensions: tuple[str, ...]
    """The kinds of unit that it may come in, as `config/units.py` names them."""
    limits: tuple[float, float] | Callable[[PumpBounds], tuple[float, float]]
    """Its physical range in SI units, so wide that only a broken signal or a wrong unit lies outside."""
    movement: Movement = Movement.UNKNOWN
    slowness: int = 1
    """How many times the pump's `frozen_time` it must stand still to be called frozen."""
    fails_to_zero: bool = False
    """Whether a steady zero is the plant's own fault, and so no frozen signal."""
    has_points: bool = False
    """Whether a pump may have any number of them, each named by a suffix, as in `vibration_drive_end`."""
    never_negative: bool = False
    """Whether `probe` takes a negative value for a mistake in the register map."""
    live: LiveColumn | None = None
    """None if `analysis/live.py` shows a corrected value instead, as it does for flow less gas."""
    tag_words: str = ""
    """A pattern for whole words that name it in a tag: English, a few other languages, and ISA instrument letters.

    The bearings and the gland have none: `services/drafting/points.py` finds their tags first.
    """
    tag_priority: int = 0
    """Where a tag's name fits several signals, the highest wins, and then the first in the table."""
    units_by_range: tuple[tuple[float, float, str], ...] = ()
    """For a tag that states no unit: (low, high, unit). The first that holds its highest readings is proposed."""

    @property
    def unitless(self) -> bool:
        """Tells whether the signal may be a bare number."""
        return "number" in self.dimensions
