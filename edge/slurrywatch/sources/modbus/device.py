"""One unit on a connection: its requests, and what it has shown that it can answer."""

import contextlib
import itertools
import time

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.faults import (
    BusyError,
    IllegalRequestError,
    NoReplyError,
    RefusedError,
    RequestError,
    WrongReplyError,
)
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.retry import Retry

_STRIKES = 3  # Failures of one request, while the device answers, that are no longer chance.
_DOUBT_TIMEOUTS, _DOUBT_MARKERS = 10, 3  # Both must pass before a device that ignores markers is asked without.
_SHORTEST_DRAIN = 0.1
_KEEP_SPLITS = 86400.0


class Device:
    """After a request goes wrong, its reply may still be on the way. Without transaction ids, or behind a gateway,
    it would pass for the next one. So the device is first sent a marker: a read of another
    length. Devices answer in order, so once a reply of that length is in, no older one can follow.
    """

    def __init__(self, blocks: list[Block], link: Link, timeout: float) -> None:
        self.id, self.blocks = blocks[0].device_id, list(blocks)
        self.silent = False
        self.fault: RequestError | None = None  # What cut its last visit short.
        self.retry = Retry(first=1, longest=10)
        self.quiet_until = self.visited_at = 0.0
        self.failed_after = 0.0  # Seconds into its last visit that went wrong.
        self.reply_seconds: float | None = None
        self._planned, self._link, self._timeout = blocks, link, timeout
        self._merge_at = self._doubt_until = 0.0
        self._owed: set[int] = set()  # The lengths of the replies that may yet come.
        self._markers, self._answered = 0, False
        if link.rtu:  # A reply may still be owed to an agent that has just ended.
            self._owed, self._markers = {block.count for block in blocks}, _DOUBT_MARKERS - 1

    async def visit(self, first_wait: float, *, ask_all: bool) -> None:
        """Reads the blocks that are due. Once the device has answered, it gets the whole time-out."""
        self._answered, self.visited_at = False, time.monotonic()
        if self._merge_at and not self._owed and self.visited_at >= self._merge_at:
            self._merge()
        queue = []
        for block in self.blocks:
            block.words = None
            if ask_all or not block.strikes or block.retry.due:
                queue.append(block)
        queue.sort(key=lambda block: -block.strikes)  # Popped from the end: a troubled block cannot starve the rest.
        try:
            if self._owed:
                await self._clear_doubt(first_wait)
            while queue:
                await self._read(queue.pop(), queue, first_wait)
            self.fault = None
        except (NoReplyError, WrongReplyError) as error:
            self.fault, self.failed_after = error.with_traceback(None), time.monotonic() - self.visited_at
            self.quiet_until = time.monotonic() + self._timeout * self._link.rtu
        self.silent = self.fault is not None and not self._answered
        if self.silent:
            self.retry.postpone()
        else:
            self.retry.reset()

    async def _ask(self, block: Block, first_wait: float) -> list[int]:
        try:
            words = await self._link.read(block, self._timeout if self._answered else first_wait)
        except (RefusedError, WrongReplyError):
            self._answered = True
            raise
        self._answered, self.reply_seconds = True, self._link.reply_seconds
        return words

    async def _clear_doubt(self, wait: float) -> None:
        if self._markers < _DOUBT_MARKERS or time.monotonic() < self._doubt_until:
            marker, usual = self._next_marker(), self.reply_seconds or 0.0
            self._markers += 1
            with contextlib.suppress(RefusedError):  # A refusal is an answer too.
                await self._ask(marker, wait)
            # That may have been the reply to an earlier marker, with this one's close behind.
            self._link.drain(min(self._timeout, 2 * max(usual, self._link.reply_seconds) + _SHORTEST_DRAIN))
        self._owed.clear()

    def _next_marker(self) -> Block:
        """The first may be any sound request of another length. Later ones may be answered more than once, so they
        have a length that no block has; they move along the map, since some devices ignore an illegal address.
        """
        sound = [block for block in self.blocks if not block.strikes and block.count not in self._owed]
        if sound and not self._markers:
            self._owed.add(sound[0].count)
            return sound[0]
        taken = self._owed | {block.count for block in self.blocks}
        count = next(count for count in itertools.count(1) if count not in taken)
        widest = max(self.blocks, key=lambda block: (not block.strikes, block.count))
        address = widest.members[self._markers % len(widest.members)].address
        return Block(self.id, widest.table, min(address, 65536 - count), count)

    async def _read(self, block: Block, queue: list[Block], first_wait: float) -> None:
        try:
            block.words = await self._ask(block, first_wait)
        except BusyError as error:
            block.fault = error.with_traceback(None)
        except RefusedError as error:
            queue += self._strike(block, error)
        except (NoReplyError, WrongReplyError, SourceError) as error:
            self._doubt(block)
            if self._answered and isinstance(error, RequestError):
                self._strike(block, error)
            else:
                block.strikes += 1  # The others go first next time.
            raise
        else:
            if isinstance(block.fault, IllegalRequestError) and self._merge_at:
                self._merge_at = time.monotonic()  # The register map has changed, as when a PLC finishes starting.
            if block.fault or block.strikes:
                block.fault, block.strikes = None, 0
                block.retry.reset()

    def _doubt(self, block: Block) -> None:
        self._owed, self._markers = {block.count}, 0
        self._doubt_until = time.monotonic() + _DOUBT_TIMEOUTS * self._timeout

    def _strike(self, block: Block, error: RequestError) -> list[Block]:
        """Splits a request that keeps failing, and gives the halves. A single value is asked for less often."""
        block.fault, block.strikes = error.with_traceback(None), block.strikes + 1
        if block.strikes < _STRIKES and not isinstance(error, IllegalRequestError):
            return []
        halves = block.halves()
        if not halves:
            block.retry.postpone()
            return []
        for half in halves:
            half.strikes = _STRIKES - 1
        self.blocks = [part for old in self.blocks for part in (halves if old is block else [old])]
        self._merge_at = self._merge_at or time.monotonic() + _KEEP_SPLITS
        return halves

    def _merge(self) -> None:
        self.blocks = [Block(b.device_id, b.table, b.address, b.count, b.members) for b in self._planned]
        self._merge_at = 0.0
