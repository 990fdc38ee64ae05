"""What every outgoing channel has in common. Buffering and retries belong to the agent."""

import threading
from collections.abc import Callable, Collection
from concurrent.futures import Future, wait
from typing import Protocol, TypeVar

from slurrywatch.model.time import Seconds

_Result = TypeVar("_Result")

_CHECK_CLOSED_EVERY_S = 0.1


class RetryLaterError(Exception):
    """Nothing is known to have arrived, nor that the items are at fault: keep them."""

    def __init__(self, reason: str, wait: Seconds = 0.0, *, may_be_an_item: bool = False) -> None:
        super().__init__(reason)
        self.wait = wait  # What the server asked for.
        self.may_be_an_item = may_be_an_item  # An outage could cause this failure, but so could one item.


class RejectedError(Exception):
    """The channel will never accept these items as they are: split them, and reject the one at fault."""

    def __init__(self, reason: str, at_fault: Collection[str] = ()) -> None:
        super().__init__(reason)
        self.at_fault = frozenset(at_fault)  # Those that the answer points to, if any.


class Sink(Protocol):
    """Delivers the items of one queue of the outbox."""

    channel: str  # Names its queue in the outbox.
    batch_size: int  # The most items for the next `send`.

    def send(self, items: list[str]) -> None:
        """Delivers all the items, or raises one of the two errors above. It blocks, so the agent uses a thread."""

    def close(self) -> None:
        """Lets go of the connection, and ends a `send` that is in progress."""


def unless_closed(closed: threading.Event, request: Callable[[], _Result]) -> _Result:
    """Makes a blocking request, but raises RetryLaterError once `closed` is set, and leaves it behind in its thread."""
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(request())
        except Exception as error:  # Raised again in the caller's thread.
            outcome.set_exception(error)

    if not closed.is_set():
        threading.Thread(target=run, daemon=True).start()
    while not closed.is_set() and not outcome.done():
        wait([outcome], _CHECK_CLOSED_EVERY_S)
    if not outcome.done():
        raise RetryLaterError("the try was cut short")
    return outcome.result()
