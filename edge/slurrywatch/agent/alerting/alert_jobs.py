"""The agent's jobs for alerts: a round each second, and direct delivery while the store refuses notices."""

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
from slurrywatch.config.root import Config
from slurrywatch.errors import RunError, UserError
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.services.alert_actions import notification_sinks
from slurrywatch.store.lock import salvage_is_running
from slurrywatch.store.worker import StoreWorker
from slurrywatch.text.notices import Notice

log = logging.getLogger(__name__)

WAIT_FOR_SALVAGE_S = 30.0  # The longest that the first round waits for the store.
_ROUND_EVERY_S = 1.0
_SEND_EVERY_S = 0.1  # While notices are held.
_IDLE_EVERY_S = 1 / 3
_LONGEST_BACKOFF_S = 30.0
_MOST_HELD = 5000  # Notices per channel that wait in memory while the store refuses them.
_STORE_ERRORS = (sqlite3.Error, OSError, RunError, UserError)


class Alerting:
    """Runs the alerter. While the store fails, alarms stay in memory, and notices are held and sent directly."""

    def __init__(self, config: Config, status: AgentStatus, store: StoreWorker) -> None:
        self._alerter = Alerter(config, status)
        self._store = store
        self._sinks = notification_sinks(config)
        self._held: dict[str, deque[Notice]] = {sink.channel: deque(maxlen=_MOST_HELD) for sink in self._sinks}
        self._round: asyncio.Task[None] | None = None
        self._failing = False

    @property
    def jobs(self) -> dict[str, Job]:
        """Gives the jobs for the supervisor to run, by name."""
        jobs: dict[str, Job] = {"Alerts": self._run}
        for sink in self._sinks:
            jobs[f"Direct delivery to {sink.channel}"] = partial(_send_directly, sink, self._held[sink.channel])
        return jobs

    async def flush(self) -> None:
        """Makes a last try to store what is in memory, once the jobs have ended."""
        if self._round:
            await asyncio.wait([self._round])
        await self._save([])

    async def _run(self) -> None:
        # Until the store has said which alerts are open, each would be raised anew.
        deadline = time.monotonic() + WAIT_FOR_SALVAGE_S
        while salvage_is_running(self._store.state_dir) and time.monotonic() < deadline:  # noqa: ASYNC110 - a file lock
            await asyncio.sleep(_IDLE_EVERY_S)
        while True:
            self._round = asyncio.create_task(self._run_round())
            await asyncio.shield(self._round)  # Cut short, it could mark a notice as told and drop it.
            await asyncio.sleep(_ROUND_EVERY_S)

    async def _run_round(self) -> None:
        self._alerter.begin(clock.now(), time.monotonic())
        with contextlib.suppress(*_STORE_ERRORS):  # Saving fails too then, and says why.
            await self._store.call(self._alerter.read)
        await self._save(await asyncio.to_thread(self._alerter.check))

    async def _save(self, new: list[tuple[str, Notice]]) -> None:
        """Queues the held notices and the new ones. If the store refuses, it holds them all."""
        notices = []
        for channel, held in self._held.items():
            notices += [(channel, notice) for notice in held]
            held.clear()
        notices += new
        if not notices and not self._alerter.has_unsaved:
            return
        try:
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
    """Delivers held notices. They leave `held` while they are being sent, so that the outbox cannot get them too."""
    backoff = Backoff(longest=_LONGEST_BACKOFF_S)
    failing = False
    while True:
        await asyncio.sleep(_SEND_EVERY_S if held else _IDLE_EVERY_S)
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
