"""Tells systemd that the agent is ready, and that it still polls. Elsewhere it does nothing."""

import asyncio
import os
import socket
import time
from collections import deque
from contextlib import suppress

from slurrywatch.model.agent_status import AgentStatus

_LOOK_EVERY = 0.1


async def keep_systemd_told(status: AgentStatus) -> None:
    """Only a stalled agent starves the watchdog: a restart would not mend a source or a server."""
    if not os.environ.get("NOTIFY_SOCKET"):
        return
    try:
        while not (status.frame and _tell("READY=1")):  # noqa: ASYNC110 - no event marks the first poll
            await asyncio.sleep(_LOOK_EVERY)
        period = _watchdog_seconds() / 4
        while period:
            if time.monotonic() < status.polling_until:
                _tell("WATCHDOG=1")
            await asyncio.sleep(period)
        await asyncio.Event().wait()
    except asyncio.CancelledError:
        _tell("STOPPING=1")
        raise


def _watchdog_seconds() -> float:
    """0 if no watchdog is set for this process."""
    limit, own = os.environ.get("WATCHDOG_USEC", ""), str(os.getpid())
    return int(limit) / 1e6 if limit.isdecimal() and os.environ.get("WATCHDOG_PID", own) == own else 0.0


def _tell(message: str) -> bool:
    address = os.environ["NOTIFY_SOCKET"]
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.setblocking(False)
        manager.sendto(message.encode(), f"\0{address[1:]}" if address.startswith("@") else address)
        return True
    return False


_LOOK_EVERY = 0.5
_LOOKS_KEPT = 70  # Outlasts the time between two health points, so none misses a wait.


async def keep_measuring_lag(status: AgentStatus) -> None:
    lags: deque[float] = deque(maxlen=_LOOKS_KEPT)
    while True:
        due = time.monotonic() + _LOOK_EVERY
        await asyncio.sleep(_LOOK_EVERY)
        lags.append(max(time.monotonic() - due, 0.0))
        status.loop_lag = max(lags)
