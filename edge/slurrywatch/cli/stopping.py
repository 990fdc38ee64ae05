"""Starts a long-running command only where it can run, and ends it cleanly."""

import asyncio
import signal
import sys

from slurrywatch.errors import UserError


def require_linux(command: str) -> None:
    """Raises UserError on any other system, since the service rests on Linux's locks, signals and clocks."""
    if not sys.platform.startswith("linux"):
        raise UserError(f"`slurrywatch {command}` is Linux only. setup, init, analyze, duty and check work here.")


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
