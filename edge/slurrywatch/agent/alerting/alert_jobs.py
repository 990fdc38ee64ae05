"""Connects the alert rules to the running agent."""

import asyncio
import contextlib
import logging
import sqlite3
import time
from collections import deque
from functools import partial

from slurrywatch import clock
from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.agent.backoff import Backoff
from slurrywatch.agent.supervisor import Job
from slurrywatch.alerts.routing import Notice
from slurrywatch.config.notify import channels
from slurrywatch.config.root import Config
from slurrywatch.errors import RunError, UserError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_EVERY = 1.0
_WAIT_FOR_SALVAGE = 30.0
_MOST_HELD = 5000  # Notices per channel that wait in memory while the store refuses them.
_STORE_ERRORS = (sqlite3.Error, OSError, RunError, UserError)


def notification_sinks(config: Config) -> list[Sink]:
    if not config.notify:
        return []
    from slurrywatch.outputs.notifications import notify_sink

    return [notify_sink(channel, table) for channel, table in channels(config.notify).items()]


class Alerting:
    """Judges every second. While the store fails, states stay in memory and notices are held and sent directly."""

    def __init__(self, config: Config, status: AgentStatus, store: StoreWorker) -> None:
        self._alerter, self._store, self._sinks = Alerter(config, status), store, notification_sinks(config)
        self._held: dict[str, deque[Notice]] = {sink.channel: deque(maxlen=_MOST_HELD) for sink in self._sinks}
        self._round: asyncio.Task[None] | None = None
        self._failing = False

    @property
    def jobs(self) -> dict[str, Job]:
        jobs: dict[str, Job] = {"Alerts": self._run}
        for sink in self._sinks:
            jobs[f"Direct delivery to {sink.channel}"] = partial(_send_directly, sink, self._held[sink.channel])
        return jobs

    async def flush(self) -> None:
        """A last try to store what is in memory, once the jobs have ended."""
        if self._round:
            await asyncio.wait([self._round])
        await self._save([])

    async def _run(self) -> None:
        # Until the store has said which alerts are open, each would be raised anew.
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._store.idle(), _WAIT_FOR_SALVAGE)
        while True:
            self._round = asyncio.create_task(self._look())
            await asyncio.shield(self._round)  # Cut short, it could mark a notice as told and drop it.
            await asyncio.sleep(_EVERY)

    async def _look(self) -> None:
        self._alerter.begin(clock.now(), time.monotonic())
        with contextlib.suppress(*_STORE_ERRORS):  # Saving fails too then, and says why.
            self._store.refuse_if_aside()
            await self._store.call(self._alerter.read)
        await self._save(await asyncio.to_thread(self._alerter.judge))

    async def _save(self, new: list[tuple[str, Notice]]) -> None:
        notices = [(channel, held.popleft()) for channel, held in self._held.items() for _ in range(len(held))] + new
        if not notices and not self._alerter.has_unsaved:
            return
        try:
            self._store.refuse_if_aside()
            await self._store.call(self._alerter.save, notices)
        except _STORE_ERRORS as error:
            if not self._failing:
                log.warning("Cannot store alerts: %s. They are kept in memory and sent directly.", error)
            self._failing = True
            for channel, notice in notices:
                self._held[channel].append(notice)
        else:
            self._failing = False


async def _send_directly(sink: Sink, held: deque[Notice]) -> None:
    """Notices leave `held` while they are being sent, so that the outbox cannot get them too."""
    backoff, failing = Backoff(longest=30), False
    while True:
        await asyncio.sleep(_EVERY / 10 if held else _EVERY / 3)
        batch = [held.popleft() for _ in range(min(len(held), sink.batch_size))]
        if not batch:
            continue
        try:
            await asyncio.to_thread(sink.send, [notice.line for notice in batch])
        except RejectedError as error:
            log.warning("%s refused %d notice(s): %s", sink.channel, len(batch), error)
        except RetryLaterError as error:
            if not failing:
                log.warning("Cannot deliver to %s: %s. Its notices wait in memory.", sink.channel, error)
            failing = True
            held.extendleft(reversed(batch))
            await asyncio.sleep(backoff.after_failure())
        except asyncio.CancelledError:
            held.extendleft(reversed(batch))
            sink.close()
            raise
        else:
            failing = False
            backoff.reset()
