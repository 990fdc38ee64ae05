"""Keeps count of the replies of one device that may still be on their way."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from slurrywatch.model.time import Seconds
from slurrywatch.sources.modbus.blocks import Block, Shape


class _Request(NamedTuple):
    block: Block
    sent_at: Seconds


class PendingReplies:
    """The requests that a device has not answered. `shape in pending` asks whether one of that shape is among them.

    A reply tells only its shape, and a refusal not even that. But a device answers in order, if at all. So each
    reply is credited to the oldest request that it fits, which settles that one and all before it, and no other.
    """

    def __init__(self) -> None:
        self._requests: list[_Request] = []  # Oldest first.

    def __bool__(self) -> bool:
        return bool(self._requests)

    def __iter__(self) -> Iterator[Block]:
        return (request.block for request in self._requests)

    def __contains__(self, shape: Shape) -> bool:
        return any(block.shape == shape for block in self)

    def sent(self, block: Block) -> None:
        """Notes a request."""
        self._requests.append(_Request(block, time.monotonic()))

    def not_sent(self) -> None:
        """Takes back the last request, which found no connection."""
        self._requests.pop()

    def answered(self) -> None:
        """Notes a reply of the shape that the last request asked for."""
        shapes = [block.shape for block in self]
        oldest_that_fits = shapes.index(shapes[-1])
        del self._requests[: oldest_that_fits + 1]

    def refused(self) -> None:
        """Notes a refusal, which fits any request and so settles only the oldest."""
        del self._requests[0]

    def give_up_on(self, shape: Shape) -> None:
        """Takes the replies of that shape as lost."""
        self._requests = [request for request in self._requests if request.block.shape != shape]

    def give_up_after(self, age: Seconds) -> None:
        """Takes the replies to requests of that age as lost."""
        cutoff = time.monotonic() - age
        self._requests = [request for request in self._requests if request.sent_at > cutoff]
