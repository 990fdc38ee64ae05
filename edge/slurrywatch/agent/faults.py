"""Reports the agent's own troubles: logged when they begin and end, and listed in between."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from slurrywatch.redaction import redact
from slurrywatch.store.database import is_unavailable

log = logging.getLogger(__name__)


def set_fault(faults: dict[str, str], key: str, message: str | None) -> None:
    """None ends it."""
    if message is None:
        if former := faults.pop(key, None):
            log.info("No longer so: %s", former)
        return
    if key not in faults:
        log.warning("%s", message)
    faults[key] = message


def note_failure(faults: dict[str, str], key: str, what: str, error: Exception) -> None:
    if key not in faults:
        log.error("%s failed and will be tried again", what, exc_info=error)
    reason = redact(str(error))[:200]  # Cut afterwards, or half a secret would pass.
    faults[key] = f"{what} failed ({type(error).__name__}: {reason}). The log has the details."


@contextmanager
def retried_later() -> Iterator[None]:
    """For work that a full, locked or damaged store may put off. The recorder and the keeper report those."""
    try:
        yield
    except Exception as error:
        if not is_unavailable(error):
            raise
