"""Growing waits between attempts."""

import random


class Backoff:
    def __init__(self, longest: float, first: float = 1.0) -> None:
        self._first, self._longest, self._next = first, longest, first

    def after_failure(self) -> float:
        """Seconds to wait; jittered, so that many agents do not return to one server together."""
        wait, self._next = self._next, min(2 * self._next, self._longest)
        return wait * random.uniform(0.7, 1.0)

    def reset(self) -> None:
        self._next = self._first
