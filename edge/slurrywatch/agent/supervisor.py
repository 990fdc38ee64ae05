"""Keeps each job alive, so that one failing job stops no other."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeAlias

from slurrywatch.agent.backoff import Backoff

Job: TypeAlias = Callable[[], Awaitable[None]]

log = logging.getLogger(__name__)


async def supervise(name: str, job: Job) -> None:
    """Runs until it is cancelled or the job returns. The same failure is logged once."""
    backoff, last_failure = Backoff(longest=30), ""
    while True:
        try:
            return await job()
        except Exception as error:
            if repr(error) != last_failure:
                log.exception("%s failed and will be restarted", name)
            last_failure = repr(error)
        await asyncio.sleep(backoff.after_failure())
