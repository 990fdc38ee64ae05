"""Shows that the agent is alive: to systemd's watchdog, and as the lag of its event loop."""

import asyncio
import os
import socket
import time
from collections import deque
from contextlib import suppress

from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import Seconds

_READY_LOOK_SECONDS = 0.1
_ALIVE_EVERY_SECONDS = 2.0
_ALIVE_FOR_SECONDS = 10.0
_LAG_LOOK_SECONDS = 0.5
_LAGS_KEPT = 70  # Outlasts the time between two health points, so none misses a delay.


async def keep_systemd_told(status: AgentStatus) -> None:
    """Tells systemd that the agent is ready, and then that it still polls. Without systemd it returns at once.

    Only a stalled agent starves the watchdog: a restart would not mend a source or a server.
    """
    if not os.environ.get("NOTIFY_SOCKET"):
        return
    try:
        while not (_has_started(status) and _tell("READY=1")):  # noqa: ASYNC110 - no event marks the first poll
            await asyncio.sleep(_READY_LOOK_SECONDS)
        period = _watchdog_seconds() / 4
        while period:
            if time.monotonic() < status.polling_until:
                _tell("WATCHDOG=1")
            await asyncio.sleep(period)
        await asyncio.Event().wait()
    except asyncio.CancelledError:
        _tell("STOPPING=1")
        raise


def _has_started(status: AgentStatus) -> bool:
    return bool(status.frame) if status.sources else status.polling_until > 0


async def keep_alive_without_polls(status: AgentStatus) -> None:
    """Keeps the watchdog and `/healthz` content in an agent that has nothing to poll."""
    while True:
        status.polling_until = time.monotonic() + _ALIVE_FOR_SECONDS
        await asyncio.sleep(_ALIVE_EVERY_SECONDS)


def _watchdog_seconds() -> float:
    """Gives the watchdog's time limit; 0 if none is set for this process."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    own_pid = str(os.getpid())
    is_for_us = os.environ.get("WATCHDOG_PID", own_pid) == own_pid
    return int(microseconds) / 1e6 if microseconds.isdecimal() and is_for_us else 0.0


def _tell(message: str) -> bool:
    address = os.environ["NOTIFY_SOCKET"]
    with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.setblocking(False)
        manager.sendto(message.encode(), f"\0{address[1:]}" if address.startswith("@") else address)
        return True
    return False


async def keep_measuring_lag(status: AgentStatus) -> None:
    """Keeps `status.loop_lag` at the longest that the event loop has lately been late in waking."""
    lags: deque[Seconds] = deque(maxlen=_LAGS_KEPT)
    while True:
        due = time.monotonic() + _LAG_LOOK_SECONDS
        await asyncio.sleep(_LAG_LOOK_SECONDS)
        lags.append(max(time.monotonic() - due, 0.0))
        status.loop_lag = max(lags)
