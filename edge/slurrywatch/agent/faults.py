"""Reports the agent's own faults: each is logged when it begins and ends, and listed in between."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from slurrywatch.model.agent_status import AgentFaults
from slurrywatch.model.messages import Message
from slurrywatch.redaction import redact
from slurrywatch.store.database import is_unavailable
from slurrywatch.text.sentences import Locale, sentence

log = logging.getLogger(__name__)

_LONGEST_REASON = 200  # Characters.


def for_log(message: Message) -> str:
    """Gives a message's sentence as the log has it: in English and UTC."""
    return sentence(message, Locale())


def set_fault(faults: AgentFaults, key: str, message: Message | None) -> None:
    """Begins or rewords the fault with that key. None ends it."""
    if message is None:
        if former := faults.pop(key, None):
            log.info("No longer so: %s", for_log(former))
        return
    if key not in faults:
        log.warning("%s", for_log(message))
    faults[key] = message


def note_failure(faults: AgentFaults, key: str, failure: Message, error: Exception) -> None:
    """Reports an unexpected error as a fault, and logs its traceback the first time.

    `failure` says what failed. Its template also gets the values `error_type` and `reason`.
    """
    reason = redact(str(error))[:_LONGEST_REASON]  # Cut afterwards, or half a secret would pass.
    message = Message(failure.code, **failure.values, error_type=type(error).__name__, reason=reason)
    if key not in faults:
        log.error("%s It will be tried again.", for_log(message), exc_info=error)
    faults[key] = message


@contextmanager
def retried_later() -> Iterator[None]:
    """Ignores the error of a full, locked or damaged store, which the recorder and housekeeping report."""
    try:
        yield
    except Exception as error:
        if not is_unavailable(error):
            raise
