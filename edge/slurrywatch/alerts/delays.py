"""Delays that keep a noisy condition from raising and clearing an alarm over and over."""

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from slurrywatch.model.time import Seconds

Presence: TypeAlias = bool | None  # Is the condition present? None: that cannot be told now, so nothing changes.

_GROWTH_PER_RETURN = 4.0
_SHORTEST_TO_CLEAR_S = 5.0
_MOST_RETURNS = 20  # Far past any longest delay; it only keeps the power finite.


class Delays(NamedTuple):
    """How long a condition must be present to raise its alarm, and absent to clear it."""

    to_raise: Seconds = 0.0
    to_clear: Seconds = 0.0
    longest_to_clear: Seconds = 0.0

    @classmethod
    def alike(cls, delay: Seconds, *, longest_first_clear: Seconds, longest_to_clear: Seconds) -> "Delays":
        """Gives the delays of an alarm that first takes as long to clear as to raise, within bounds."""
        return cls(delay, min(max(delay, _SHORTEST_TO_CLEAR_S), longest_first_clear), longest_to_clear)

    def to_clear_after(self, returns: int) -> Seconds:
        """Gives the delay to clear, which each recent return lengthens so that a flapping alarm ends up open."""
        return min(self.to_clear * _GROWTH_PER_RETURN ** min(returns, _MOST_RETURNS), self.longest_to_clear)


@dataclass
class Timer:
    """Counts up while a condition is present and down while it is not, so one odd sample cannot trip or reset it."""

    held: Seconds = 0.0
    _last_update: Seconds = 0.0
    _was_present: Presence = None

    def update(self, present: Presence, monotonic: Seconds) -> None:
        """Counts the time since the last update. It counts up only if the condition was present at both ends."""
        elapsed = monotonic - self._last_update
        if present and self._was_present:
            self.held += elapsed
        elif present is False:
            self.held = max(self.held - elapsed, 0.0)
        self._last_update = monotonic
        self._was_present = present
