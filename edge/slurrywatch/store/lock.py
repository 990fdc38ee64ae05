"""One agent to a state folder. The system frees the lock however the process ends."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from slurrywatch.errors import UserError


@contextmanager
def sole_agent(state_dir: Path) -> Iterator[None]:
    try:
        state_dir.mkdir(parents=True, exist_ok=True)
        lock = os.open(state_dir / "agent.lock", os.O_RDWR | os.O_CREAT, 0o644)
    except OSError as error:
        raise UserError(f"Cannot open the store in {state_dir}: {error.strerror}. Check site.state_dir.") from None
    try:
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
    finally:
        os.close(lock)
