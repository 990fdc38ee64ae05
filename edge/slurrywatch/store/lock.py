"""Locks that allow one agent to a state folder, and no command beside a salvage.

The system frees a lock however the process ends.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from slurrywatch.errors import RunError, UserError
from slurrywatch.store.database import BeingSalvagedError

_AGENT_LOCK = "agent.lock"


@contextmanager
def sole_agent(state_dir: Path) -> Iterator[None]:
    """Holds the state folder for this agent, or raises UserError if another has it."""
    with _opened(state_dir, _AGENT_LOCK, os.O_RDWR | os.O_CREAT) as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = os.read(lock, 20).decode(errors="replace").strip() or "unknown"
            raise UserError(
                f"Another slurrywatch agent (process {holder}) is already running on {state_dir}. "
                "Stop it, or choose another site.state_dir."
            ) from None
        with suppress(OSError):  # A full disk must not prevent the start.
            os.write(lock, f"{os.getpid():<20}".encode())
        yield


def agent_is_running(state_dir: Path) -> bool:
    """Tells whether any process holds the lock of `sole_agent`."""
    try:
        with (state_dir / _AGENT_LOCK).open("rb") as lock:
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return False


def no_salvage(state_dir: Path) -> AbstractContextManager[None]:
    """Keeps a salvage from starting, since what a command wrote to the damaged file would be lost."""
    return _folder_locked(state_dir, fcntl.LOCK_SH, BeingSalvagedError(state_dir))


def salvage_is_running(state_dir: Path) -> bool:
    """Tells whether any process holds the lock of `no_commands`. A salvage that waits for room does not."""
    try:
        with no_salvage(state_dir):
            return False
    except BeingSalvagedError:
        return True


def no_commands(state_dir: Path) -> AbstractContextManager[None]:
    """Keeps commands out during a salvage, or raises RunError if one has the store open."""
    in_use = RunError(f"Cannot salvage the store in {state_dir} until another slurrywatch command has ended")
    return _folder_locked(state_dir, fcntl.LOCK_EX, in_use)


@contextmanager
def _folder_locked(state_dir: Path, kind: int, refusal: RunError) -> Iterator[None]:
    """Locks the folder itself, since a full disk may allow no new file."""
    with _opened(state_dir, ".", os.O_RDONLY) as folder:
        try:
            fcntl.flock(folder, kind | fcntl.LOCK_NB)
        except BlockingIOError:
            raise refusal from None
        yield


@contextmanager
def _opened(state_dir: Path, name: str, flags: int) -> Iterator[int]:
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(state_dir / name, flags, 0o644)
    except OSError as error:
        raise UserError(f"Cannot open the store in {state_dir}: {error.strerror}. Check site.state_dir.") from None
    try:
        yield descriptor
    finally:
        os.close(descriptor)
