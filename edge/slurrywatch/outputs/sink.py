"""What every outgoing channel has in common. Buffering and retries belong to the agent."""

from typing import Protocol

from slurrywatch.model.time import Seconds


class RetryLaterError(Exception):
    """Nothing is known to have arrived, and the items are not at fault: keep them."""

    def __init__(self, reason: str, wait: Seconds = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait  # What the server asked for.


class RejectedError(Exception):
    """The channel will never accept these items as they are: split them, and set aside the one at fault."""

    def __init__(self, reason: str, at_fault: int | None = None) -> None:
        super().__init__(reason)
        self.at_fault = at_fault  # How many, if the server said.


class Sink(Protocol):
    """Delivers the items of one queue of the outbox."""

    channel: str  # Names its queue in the outbox.
    batch_size: int  # The most items for one `send`.

    def send(self, items: list[str]) -> None:
        """Delivers all the items, or raises one of the two errors above. It blocks, so the agent uses a thread."""

    def close(self) -> None:
        """Lets go of the connection, and ends a `send` that is in progress."""
