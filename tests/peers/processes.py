"""Starting, awaiting and ending the processes and servers that tests use."""

import asyncio
import inspect
import os
import random
import socket
import subprocess
import time
from contextlib import contextmanager

PATIENCE = 90  # Seconds; only a hang gets near it.


def _own_ports():
    """Below the range that outgoing connections use. Each pytest worker has its own, and gives each out once."""
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    ports = range(12000 + worker, 32000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")))
    return iter(random.SystemRandom().sample(ports, len(ports)))


_PORTS = _own_ports()


def free_port():
    """One that stays free while its server starts or restarts."""
    for port in _PORTS:
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
            return port
    raise AssertionError("ran out of ports")


def wait_for(condition, what):
    """The first true result of `condition`; an OSError counts as not yet."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        try:
            if result := condition():
                return result
        except OSError:
            pass
        time.sleep(0.05)
    raise AssertionError(f"gave up waiting for {what}")


async def eventually(condition, what):
    """`wait_for` inside an event loop; `condition` may be a coroutine function."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        result = condition()
        if result := await result if inspect.isawaitable(result) else result:
            return result
        await asyncio.sleep(0.05)
    raise AssertionError(f"gave up waiting for {what}")


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def end(process):
    if process.poll() is None:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextmanager
def running(command, **options):
    process = subprocess.Popen([str(part) for part in command], **options)
    try:
        yield process
    finally:
        end(process)
