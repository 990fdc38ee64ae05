"""Makes long computations give way to polls, with which they share one interpreter, and to an exit."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LEAD, _HANDOVER = 0.025, 0.003  # Seconds; the first is about the longest step between two pauses.


class Stopping(BaseException):
    """Ends work that the next start will take up. No handler of ordinary failures may swallow it."""


class PollYielder:
    def __init__(self) -> None:
        self._between_polls, self._until, self._stopping = threading.Event(), 0.0, threading.Event()
        self._between_polls.set()
        self._due = math.inf

    def expect_poll(self, due: float) -> None:
        """In monotonic seconds."""
        self._due = due

    @contextmanager
    def polling(self, at_most: float) -> Iterator[None]:
        """Other work waits for up to that many seconds, so that a slow source cannot starve it."""
        self._until = time.monotonic() + at_most
        self._between_polls.clear()
        self._due = math.inf
        try:
            yield
        finally:
            self._between_polls.set()

    def stop(self) -> None:
        self._stopping.set()

    def pause(self) -> None:
        """For threads to call between steps, outside any transaction."""
        if self._stopping.is_set():
            raise Stopping
        # numpy drops and retakes the interpreter so often that a waking loop can lose every turn, so make way early.
        if (left := self._due - time.monotonic()) < _LEAD:
            self._stopping.wait(max(left, 0) + _HANDOVER)
        if not self._between_polls.is_set():
            self._between_polls.wait(self._until - time.monotonic())


def no_pause() -> None:
    """For work that has the process to itself."""
