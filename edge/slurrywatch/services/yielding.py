"""Makes long computations give way to polls, with which they share one interpreter, and to an exit."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from slurrywatch.model.time import Seconds

_LEAD_SECONDS = 0.025  # About the longest step of work between two pauses.
_HANDOVER_SECONDS = 0.003  # For the event loop to wake and begin the poll.


class Stopping(BaseException):
    """Ends work that the next start will take up. No handler of ordinary failures may swallow it."""


class PollYielder:
    """Lets the event loop announce its polls, and working threads wait for them in `pause`."""

    def __init__(self) -> None:
        self._stopping = threading.Event()
        self._yield_until: Seconds = 0.0
        self._between_polls = threading.Event()
        self._between_polls.set()
        self._poll_due = math.inf

    def expect_poll(self, due: Seconds) -> None:
        """Announces when the next poll is due, on the monotonic clock."""
        self._poll_due = due

    @contextmanager
    def polling(self, at_most: Seconds) -> Iterator[None]:
        """Holds up other work during the block, but for `at_most` only, so that a slow source cannot starve it."""
        self._yield_until = time.monotonic() + at_most
        self._between_polls.clear()
        self._poll_due = math.inf
        try:
            yield
        finally:
            self._between_polls.set()

    def stop(self) -> None:
        """Makes every later `pause` raise Stopping."""
        self._stopping.set()

    def pause(self) -> None:
        """Waits while a poll is near or under way. Threads call it between steps, outside any transaction."""
        if self._stopping.is_set():
            raise Stopping
        # numpy drops and retakes the interpreter so often that a waking loop can lose every turn, so make way early.
        if (left := self._poll_due - time.monotonic()) < _LEAD_SECONDS:
            self._stopping.wait(max(left, 0) + _HANDOVER_SECONDS)
        if not self._between_polls.is_set():
            self._between_polls.wait(self._yield_until - time.monotonic())


def no_pause() -> None:
    """Stands in for `PollYielder.pause` in work that has the process to itself."""
