"""Ends a long-running command cleanly."""

import asyncio
import signal


def stop_on_signal() -> asyncio.Event:
    """Gives an event that SIGTERM and Ctrl-C set."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


def stop_after(stop: asyncio.Event, seconds: float | None) -> None:
    """Sets the event after so many seconds, or never if that is None."""
    if seconds is not None:
        asyncio.get_running_loop().call_later(seconds, stop.set)
