"""Which replies of one device may still be on their way."""

import time
from dataclasses import dataclass

_GIVE_UP_FAILURES = 2


@dataclass(slots=True)
class _Request:
    count: int
    sent_at: float
    later_failures: int = 0


class PendingReplies:
    """A reply tells only its length, and a refusal not even that. But a device answers in order, if at all. So each
    reply is credited to the oldest request that it fits, which settles that one and all before it, and no other.
    """

    def __init__(self) -> None:
        self._requests: list[_Request] = []  # Oldest first.

    def __bool__(self) -> bool:
        return bool(self._requests)

    def __contains__(self, count: int) -> bool:
        return any(request.count == count for request in self._requests)

    def sent(self, count: int) -> None:
        self._requests.append(_Request(count, time.monotonic()))

    def unheard(self) -> None:
        """The last request found no connection."""
        self._requests.pop()

    def answered(self) -> None:
        """With as many registers as the last request asked for."""
        counts = [request.count for request in self._requests]
        del self._requests[: counts.index(counts[-1]) + 1]

    def refused(self) -> None:
        del self._requests[0]

    def failed(self) -> None:
        """The last request went out, and nothing that fits it came back."""
        for request in self._requests[:-1]:
            request.later_failures += 1

    def keep_only(self, count: int) -> None:
        self._requests = [request for request in self._requests if request.count == count]

    def give_up(self, seconds: float) -> bool:
        """On requests of that age, if later ones have failed too. False if there are none."""
        cutoff, before = time.monotonic() - seconds, len(self._requests)
        self._requests = [r for r in self._requests if r.later_failures < _GIVE_UP_FAILURES or r.sent_at > cutoff]
        return len(self._requests) < before
