"""Delays that keep a noisy condition from chattering. Times here are monotonic seconds."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

Verdict: TypeAlias = bool | None  # Is the condition present? None: it cannot be judged now, so nothing changes.

_GROWTH = 4


class Timing(NamedTuple):
    delay: float = 0.0
    clear_delay: float = 0.0
    longest_clear_delay: float = 0.0

    def clear_delay_after(self, returns: int) -> float:
        """Each recent return makes it slower to clear, so a condition that comes and goes ends as one alarm."""
        return min(self.clear_delay * math.pow(_GROWTH, min(returns, 20)), self.longest_clear_delay)


@dataclass
class Timer:
    """Runs up while something holds and down while it does not, so one odd sample neither trips nor resets it."""

    held: float = 0.0
    _looked: float = 0.0
    _verdict: Verdict = None

    def run(self, verdict: Verdict, seconds: float) -> None:
        if verdict and self._verdict:
            self.held += seconds - self._looked
        elif verdict is False:
            self.held = max(self.held - (seconds - self._looked), 0.0)
        self._looked, self._verdict = seconds, verdict
