"""Keeps each job alive, so that one failing job stops no other."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import TypeAlias

from slurrywatch.agent.backoff import Backoff
from slurrywatch.agent.faults import note_failure, set_fault
from slurrywatch.errors import RunError
from slurrywatch.model.agent_status import AgentFaults
from slurrywatch.model.messages import Message
from slurrywatch.store.database import is_unavailable

Job: TypeAlias = Callable[[], Awaitable[None]]

_WELL_AGAIN_AFTER_SECONDS = 90.0
_STORE_RETRY_SECONDS = 1.0


async def supervise(name: str, job: Job, faults: AgentFaults) -> None:
    """Runs the job again after each failure, until it returns or is cancelled.

    A job that keeps failing is one fault, which is logged once.
    """
    key = f"job:{name}"
    backoff = Backoff(longest=30)

    def well_again() -> None:
        backoff.reset()
        set_fault(faults, key, None)

    while True:
        timer = asyncio.get_running_loop().call_later(_WELL_AGAIN_AFTER_SECONDS, well_again)
        try:
            return await job()
        except Exception as error:
            if is_unavailable(error):  # The recorder and housekeeping report that.
                wait = _STORE_RETRY_SECONDS
            else:
                _report(faults, key, name, error)
                wait = backoff.after_failure()
        finally:
            timer.cancel()
        await asyncio.sleep(wait)


def _report(faults: AgentFaults, key: str, name: str, error: Exception) -> None:
    if isinstance(error, RunError):  # No bug of ours: it names its cause.
        set_fault(faults, key, Message("job_put_off", reason=str(error).rstrip(".")))
    else:
        note_failure(faults, key, Message("job_failed", job=name), error)
