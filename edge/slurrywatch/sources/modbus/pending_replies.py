"""Keeps count of the replies of one device that may still be on their way."""

import time
from dataclasses import dataclass

from slurrywatch.model.time import Seconds

_FAILURES_TO_GIVE_UP = 2


@dataclass(slots=True)
class _Request:
    count: int  # Of registers.
    sent_at: Seconds
    later_failures: int = 0


class PendingReplies:
    """The requests that a device has not answered. `count in pending` asks whether one of that length is among them.

    A reply tells only its length, and a refusal not even that. But a device answers in order, if at all. So each
    reply is credited to the oldest request that it fits, which settles that one and all before it, and no other.
    """

    def __init__(self) -> None:
        self._requests: list[_Request] = []  # Oldest first.

    def __bool__(self) -> bool:
        return bool(self._requests)

    def __contains__(self, count: int) -> bool:
        return any(request.count == count for request in self._requests)

    def sent(self, count: int) -> None:
        """Notes a request for that many registers."""
        self._requests.append(_Request(count, time.monotonic()))

    def not_sent(self) -> None:
        """Takes back the last request, which found no connection."""
        self._requests.pop()

    def answered(self) -> None:
        """Notes a reply with as many registers as the last request asked for."""
        counts = [request.count for request in self._requests]
        oldest_that_fits = counts.index(counts[-1])
        del self._requests[: oldest_that_fits + 1]

    def refused(self) -> None:
        """Notes a refusal, which fits any request and so settles only the oldest."""
        del self._requests[0]

    def failed(self) -> None:
        """Notes that the last request went out, and nothing that fits it came back."""
        for request in self._requests[:-1]:
            request.later_failures += 1

    def keep_only(self, count: int) -> None:
        """Gives up on the requests of any other length."""
        self._requests = [request for request in self._requests if request.count == count]

    def give_up(self, age: Seconds) -> bool:
        """Gives up on requests of that age if later ones have failed too, and tells whether there were any."""
        cutoff = time.monotonic() - age
        before = len(self._requests)
        self._requests = [r for r in self._requests if r.later_failures < _FAILURES_TO_GIVE_UP or r.sent_at > cutoff]
        return len(self._requests) < before
