"""Makes long computations give way to polls, with which they share one interpreter, and to an exit.

A loop that can run for longer than a tenth of a second calls `pause` between its steps. Like the interpreter's lock,
the state here belongs to the process. docs/performance.md says why nothing plainer will do.
"""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

_LEAD_SECONDS = 0.025  # About the longest step of work between two pauses.
_HANDOVER_SECONDS = 0.003  # For the event loop to wake and begin the poll.


class Abandoned(BaseException):
    """Ends work whose caller has been cancelled. No handler of ordinary failures may swallow it."""


@dataclass
class _Polls:
    """Times are in seconds on the monotonic clock."""

    none_under_way: threading.Event
    next_due: float = math.inf
    yield_until: float = 0.0


_polls = _Polls(threading.Event())
_cancelled: ContextVar[threading.Event | None] = ContextVar("cancelled", default=None)


def pause() -> None:
    """Waits while a poll is near or under way. Call it outside any transaction.

    Within `abandoned_when`, it may raise Abandoned. In a process that does not poll, it returns at once.
    """
    if (cancelled := _cancelled.get()) and cancelled.is_set():
        raise Abandoned
    # numpy drops and retakes the interpreter so often that a waking loop can lose every turn, so make way early.
    if (left := _polls.next_due - time.monotonic()) < _LEAD_SECONDS:
        threading.Event().wait(max(left, 0) + _HANDOVER_SECONDS)  # `time.sleep` fails under the tests' libfaketime.
    if (left := _polls.yield_until - time.monotonic()) > 0:
        _polls.none_under_way.wait(left)


@contextmanager
def abandoned_when(cancelled: threading.Event) -> Iterator[None]:
    """Makes this thread's next `pause` in the block raise Abandoned, once the event is set."""
    token = _cancelled.set(cancelled)
    try:
        yield
    finally:
        _cancelled.reset(token)


@contextmanager
def awaiting_poll(in_seconds: float) -> Iterator[None]:
    """Announces the next poll, while the event loop sleeps until then."""
    _polls.next_due = time.monotonic() + in_seconds
    try:
        yield
    finally:
        _polls.next_due = math.inf


@contextmanager
def polling(at_most_seconds: float) -> Iterator[None]:
    """Holds up other work during the block, but only for so long, so that a slow source cannot starve it."""
    _polls.none_under_way.clear()
    _polls.yield_until = time.monotonic() + at_most_seconds
    try:
        yield
    finally:
        _polls.none_under_way.set()
