"""Which replies of one device may still be on their way."""

import time
from dataclasses import dataclass

_GIVE_UP_TIMEOUTS, _GIVE_UP_FAILURES = 10, 3  # Both must pass, or a device that ignores markers would never be read.
_LONGEST_RUN = 8  # Of equal requests; keeps the list short while a device is away for weeks.


@dataclass(slots=True)
class _Request:
    count: int
    sent_at: float
    later_failures: int = 0


class Owed:
    """A reply tells only its length, and a refusal not even that. But a device answers in order, if at all. So each
    reply is credited to the oldest request that it fits, which settles that one and all before it, and no other.
    """

    def __init__(self, timeout: float) -> None:
        self._patience = _GIVE_UP_TIMEOUTS * timeout
        self._requests: list[_Request] = []  # Oldest first.

    def __bool__(self) -> bool:
        return bool(self._requests)

    def __contains__(self, count: int) -> bool:
        return any(request.count == count for request in self._requests)

    def sent(self, count: int) -> None:
        requests = self._requests
        if len(requests) >= _LONGEST_RUN and all(request.count == count for request in requests[-_LONGEST_RUN:]):
            del requests[-_LONGEST_RUN]
        requests.append(_Request(count, time.monotonic()))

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

    def give_up_old(self) -> None:
        cutoff = time.monotonic() - self._patience
        self._requests = [r for r in self._requests if r.later_failures < _GIVE_UP_FAILURES or r.sent_at > cutoff]
