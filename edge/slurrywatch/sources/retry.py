"""When to ask again for one part of a source that fails while the rest works."""

import time

from slurrywatch.model.time import Seconds


class RetryTimer:
    """A wait that doubles after each failure, from `first` up to `longest`. It is due until the first failure."""

    def __init__(self, first: Seconds, longest: Seconds) -> None:
        self._first = first
        self._longest = longest
        self._wait = first
        self.due_at: Seconds = 0.0  # On the monotonic clock.

    @property
    def due(self) -> bool:
        """Tells whether it is time to try again."""
        return time.monotonic() >= self.due_at

    def postpone(self) -> None:
        """Starts the next wait."""
        self.due_at = time.monotonic() + self._wait
        self._wait = min(2 * self._wait, self._longest)

    def reset(self) -> None:
        """Forgets the failures."""
        self.due_at = 0.0
        self._wait = self._first
