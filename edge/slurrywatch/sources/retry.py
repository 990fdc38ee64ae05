"""When to ask again for one part of a source that fails while the rest works."""

import time


class Retry:
    def __init__(self, first: float, longest: float) -> None:
        self._first, self._longest = first, longest
        self.at, self._wait = 0.0, first

    @property
    def due(self) -> bool:
        return time.monotonic() >= self.at

    def postpone(self) -> None:
        self.at, self._wait = time.monotonic() + self._wait, min(2 * self._wait, self._longest)

    def reset(self) -> None:
        self.at, self._wait = 0.0, self._first
