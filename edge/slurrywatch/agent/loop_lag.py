"""Measures how long the event loop is kept from its work. Long waits cost polls, and make servers drop a session."""

import asyncio
import time
from collections import deque

from slurrywatch.store.status import AgentStatus

_LOOK_EVERY = 0.5
_LOOKS_KEPT = 70  # Outlasts the time between two health points, so none misses a wait.


async def keep_measuring_lag(status: AgentStatus) -> None:
    lags: deque[float] = deque(maxlen=_LOOKS_KEPT)
    while True:
        due = time.monotonic() + _LOOK_EVERY
        await asyncio.sleep(_LOOK_EVERY)
        lags.append(max(time.monotonic() - due, 0.0))
        status.loop_lag = max(lags)
