"""Empties one channel's outbox. An item leaves it only when the channel has accepted or refused it."""

import asyncio
import logging

from slurrywatch.agent import clock
from slurrywatch.agent.backoff import Backoff
from slurrywatch.sinks.base import RejectedError, RetryLaterError, Sink
from slurrywatch.store import outbox
from slurrywatch.store.database import Database
from slurrywatch.store.status import AgentStatus
from slurrywatch.store.worker import StoreWorker

log = logging.getLogger(__name__)

_IDLE = 0.5


def send_batch(db: Database, sink: Sink) -> bool:
    """False when nothing was waiting."""
    batch = outbox.peek(db, sink.channel, sink.batch_size)
    if not batch.items:
        return False
    rejected = _send_isolating(sink, batch.items)
    outbox.settle(db, sink.channel, batch, rejected, clock.now())
    if rejected:
        log.warning("%s refused %d item(s), which are kept aside: %s", sink.channel, len(rejected), rejected[0][1])
    return True


def _send_isolating(sink: Sink, items: list[str]) -> list[tuple[str, str]]:
    """Halves a refused batch until the items at fault stand alone. Sending a point twice does no harm."""
    try:
        sink.send(items)
    except RejectedError as error:
        if len(items) == 1:
            return [(items[0], str(error))]
        return _send_isolating(sink, items[: len(items) // 2]) + _send_isolating(sink, items[len(items) // 2 :])
    return []


class Delivery:
    """Each channel has a worker of its own, so a dead one holds up no other."""

    def __init__(self, sink: Sink, store: StoreWorker, status: AgentStatus) -> None:
        self.sink, self._store, self._errors = sink, store, status.delivery_errors

    async def run(self) -> None:
        backoff, channel = Backoff(longest=30), self.sink.channel
        while True:
            try:
                sent = await self._store.call(send_batch, self.sink)
            except RetryLaterError as error:
                if channel not in self._errors:
                    log.warning("Cannot deliver to %s: %s. Everything is kept and retried.", channel, error)
                self._errors[channel] = str(error)
                await asyncio.sleep(max(backoff.after_failure(), error.wait))
                continue
            if self._errors.pop(channel, None):
                log.info("Delivery to %s works again.", channel)
            backoff.reset()
            await asyncio.sleep(0 if sent else _IDLE)

    async def flush(self, seconds: float) -> None:
        """A last try before exit; what remains is sent after the next start."""
        try:
            async with asyncio.timeout(seconds):
                while await self._store.call(send_batch, self.sink):
                    pass
        except (RetryLaterError, TimeoutError):
            log.warning("Some items for %s stay in the outbox until the next start.", self.sink.channel)
