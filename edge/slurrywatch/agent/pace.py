"""Makes long computations give way to polls, with which they share one interpreter, and to an exit."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stopping(BaseException):
    """Ends work that the next start will take up. No handler of ordinary failures may swallow it."""


class Pace:
    def __init__(self) -> None:
        self._between_polls, self._until, self._stopping = threading.Event(), 0.0, False
        self._between_polls.set()

    @contextmanager
    def polling(self, at_most: float) -> Iterator[None]:
        """Other work waits for up to that many seconds, so that a slow source cannot starve it."""
        self._until = time.monotonic() + at_most
        self._between_polls.clear()
        try:
            yield
        finally:
            self._between_polls.set()

    def stop(self) -> None:
        self._stopping = True

    def pause(self) -> None:
        """For threads to call between steps, outside any transaction."""
        if self._stopping:
            raise Stopping
        if not self._between_polls.is_set():
            self._between_polls.wait(self._until - time.monotonic())


def no_pause() -> None:
    """For work that has the process to itself."""
