"""Empties one channel's outbox. An item leaves it only when the channel has accepted or refused it."""

import asyncio
import logging
import time

from slurrywatch import clock
from slurrywatch.agent.backoff import Backoff
from slurrywatch.agent.delivery.transfer import Refusals, Transfer
from slurrywatch.agent.faults import retried_later
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.time import Seconds
from slurrywatch.outputs.influx import points
from slurrywatch.outputs.sink import RejectedError, RetryLaterError, Sink
from slurrywatch.store import outbox
from slurrywatch.store.database import Database, wait_for_locks
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_IDLE_SECONDS = 0.5
_LONGEST_BACKOFF_SECONDS = 30.0
_LONGEST_NOTICE_WAIT_SECONDS = 55.0  # Between tries, whatever the server asks for.
_LONGEST_POINT_WAIT_SECONDS = 3600.0
# Batches that may be sent before the store has noted them.
_MOST_UNSETTLED_NOTICES = 200
_MOST_UNSETTLED_POINTS = 2
_MOST_LOOKED_AHEAD = 200  # Items behind one that may block the queue.
_BUSY_SECONDS = 2.0  # An import may hold the store for minutes.
_REFUSALS_LOGGED_EVERY_SECONDS = 3600.0


class Courier:
    """Sends a channel's batches, and settles them in the outbox.

    It remembers what it has sent until the store has noted that, so a full disk sends nobody a message twice.
    """

    def __init__(self, sink: Sink) -> None:
        self._sink = sink
        self._unsettled: list[tuple[outbox.Batch, Refusals]] = []
        self._transfer: Transfer | None = None  # One that a failure has interrupted.
        self._refused = 0
        self._log_due = 0.0

    def send_batch(self, db: Database) -> bool:
        """Sends the next batch; False if there was none to send. Raises the channel's RetryLaterError."""
        wait_for_locks(db, _BUSY_SECONDS)
        self._settle(db)
        most = _MOST_UNSETTLED_POINTS if self._sink.channel == points.CHANNEL else _MOST_UNSETTLED_NOTICES
        if len(self._unsettled) >= most:
            return False
        sent = {row for batch, _ in self._unsettled for row in (*batch.rows, *batch.unreadable)}
        channel = self._sink.channel
        transfer = self._transfer
        # One that has got nowhere is given up, so that the newest go first after an outage.
        if transfer is None or not (transfer.sent or transfer.failures):
            transfer = Transfer(self._sink, outbox.peek(db, channel, self._sink.batch_size, sent))
        batch = transfer.batch
        if not batch.rows and not batch.unreadable:
            return False
        self._transfer = transfer
        transfer.finish(lambda: outbox.peek(db, channel, _MOST_LOOKED_AHEAD, sent | set(batch.rows)).items)
        self._transfer = None
        self._unsettled.append((batch, transfer.refusals))
        self._log_refusals(transfer.refusals)
        self._settle(db)
        return True

    def send_unqueued(self, db: Database, items: list[str]) -> bool:
        """Sends items in one request, if none are queued. False if it did not, or if the channel refused any.

        Raises the channel's RetryLaterError.
        """
        if len(items) > self._sink.batch_size or outbox.backlog(db, self._sink.channel).items:
            return False
        try:
            self._sink.send(items)
        except RejectedError:
            return False
        return True

    def _settle(self, db: Database) -> None:
        with retried_later():
            while self._unsettled:
                outbox.settle(db, self._sink.channel, *self._unsettled[0], clock.now())
                del self._unsettled[0]

    def _log_refusals(self, refusals: Refusals) -> None:
        self._refused += len(refusals)
        if refusals and time.monotonic() >= self._log_due:
            text = "%s refused %d item(s), which are not sent again; more are summed up hourly. The last reason: %s"
            log.warning(text, self._sink.channel, self._refused, refusals[-1][1])
            self._refused = 0
            self._log_due = time.monotonic() + _REFUSALS_LOGGED_EVERY_SECONDS


class Delivery:
    """The job that delivers to one channel. Each has a worker of its own, so a dead channel holds up no other."""

    def __init__(self, sink: Sink, store: StoreWorker, status: AgentStatus) -> None:
        self.sink = sink
        self._store = store
        self._errors = status.delivery_errors
        self._courier = Courier(sink)
        self._backoff = Backoff(longest=_LONGEST_BACKOFF_SECONDS)
        self._draining = False  # Whether the last look at the outbox found something to send.
        self._failing_since: Seconds = 0.0  # On the monotonic clock, as is the next.
        self._retry_at: Seconds = 0.0

    async def run(self) -> None:
        """Sends whatever waits, for ever, and backs off while the channel fails."""
        while True:
            if (wait := self._retry_at - time.monotonic()) > 0:
                await asyncio.sleep(wait)
            started = time.monotonic()
            try:
                self._draining = await self._store.call(self._courier.send_batch)
            except RetryLaterError as error:
                self._note_failure(error, started)
                continue
            if self._draining:
                await self._note_success(started)
            else:
                await asyncio.sleep(_IDLE_SECONDS)

    async def send_now(self, items: list[str]) -> bool:
        """Sends items past the outbox, unless something waits or a retry is not yet due.

        On False, the caller must queue them. On True, it must count them with `outbox.count_delivered`.
        Only for items that may safely arrive twice.
        """
        if not items:
            return True
        started = time.monotonic()
        if self._draining or started < self._retry_at:
            return False
        try:
            sent = await self._store.call(self._courier.send_unqueued, items)
        except RetryLaterError as error:
            self._note_failure(error, started)
            return False
        if sent:
            await self._note_success(started)
        return sent

    async def _note_success(self, started: Seconds) -> None:
        channel = self.sink.channel
        if self._errors.pop(channel, None):
            self._backoff.reset()
            held = await self._store.call(outbox.backlog, channel)
            text = "Delivery to %s works again after %.0f s; %d item(s) are still to go."
            log.info(text, channel, started - self._failing_since, held.items)

    def _note_failure(self, error: RetryLaterError, started: Seconds) -> None:
        channel = self.sink.channel
        if channel not in self._errors:
            log.warning("Cannot deliver to %s: %s. Everything is kept and retried.", channel, error)
            self._failing_since = started
        self._errors[channel] = str(error)
        longest = _LONGEST_POINT_WAIT_SECONDS if channel == points.CHANNEL else _LONGEST_NOTICE_WAIT_SECONDS
        self._retry_at = min(time.monotonic() + max(self._backoff.after_failure(), error.wait), started + longest)

    async def flush(self, seconds: Seconds) -> None:
        """Tries for that long to send what waits, before an exit. What remains is sent after the next start."""
        try:
            with retried_later():
                async with asyncio.timeout(seconds):
                    while await self._store.call(self._courier.send_batch):
                        pass
        except (RetryLaterError, TimeoutError):
            log.warning("Some items for %s stay in the outbox until the next start.", self.sink.channel)
            self.sink.close()  # Ends a send that hangs, which would hold up the exit.
