"""What every outgoing channel has in common. Buffering and retries belong to the agent."""

from typing import Protocol


class RetryLaterError(Exception):
    """Nothing is known to have arrived, and the items are not at fault: keep them."""

    def __init__(self, reason: str, wait: float = 0.0) -> None:
        super().__init__(reason)
        self.wait = wait  # Seconds that the server asked for.


class RejectedError(Exception):
    """The channel will never accept these items as they are: split them, and set aside the one at fault."""

    def __init__(self, reason: str, at_fault: int | None = None) -> None:
        super().__init__(reason)
        self.at_fault = at_fault  # How many, if the server said.


class Sink(Protocol):
    """`send` blocks, so the agent calls it in a thread."""

    channel: str  # Names its queue in the outbox.
    batch_size: int

    def send(self, items: list[str]) -> None: ...

    def close(self) -> None: ...
