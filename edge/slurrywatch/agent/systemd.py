"""Tells systemd that the agent is ready, and that it still polls. Elsewhere it does nothing."""

import asyncio
import os
import socket
import time
from contextlib import suppress

from slurrywatch.store.status import AgentStatus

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
