"""Growing waits between attempts."""

import random

from slurrywatch.model.time import Seconds


class Backoff:
    """A wait that doubles with each failure, from `first` up to `longest`."""

    def __init__(self, longest: Seconds, first: Seconds = 1.0) -> None:
        self._first = first
        self._longest = longest
        self._next = first

    def after_failure(self) -> Seconds:
        """Gives the next wait. It is jittered, so that many agents do not return to one server together."""
        wait = self._next
        self._next = min(2 * wait, self._longest)
        return wait * random.uniform(0.7, 1.0)

    def reset(self) -> None:
        """Goes back to the first wait, after a success."""
        self._next = self._first
