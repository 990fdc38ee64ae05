"""One unit on a connection: its requests, and what it has shown that it can answer."""

import contextlib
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
from slurrywatch.sources.modbus.link import Link, NotConnectedError
from slurrywatch.sources.modbus.markers import Markers, marker_length
from slurrywatch.sources.modbus.owed import Owed
from slurrywatch.sources.retry import Retry

_STRIKES = 3  # Failures of one request, while the device answers, that are no longer chance.
_SHORTEST_DRAIN = 0.1
_LONG_PATIENCE = 600.0  # Seconds; not for ever, as the device may have been replaced by one that ignores markers.
_SHORT_PATIENCE = 5  # Time-outs; by default, a device that ignores markers is back before it counts as offline.
_KEEP_SPLITS = 86400.0


class Device:
    """After a request goes wrong, its reply may still be on the way. Without transaction ids, or behind a gateway,
    it would pass for the next one. So a block is never asked for while a reply of its length is owed. The device is
    first sent markers: reads of another length, whose answers show that the older reply is in, or lost.
    """

    def __init__(self, blocks: list[Block], link: Link, timeout: float, *, taking_over: bool) -> None:
        self.id, self.blocks = blocks[0].device_id, list(blocks)
        self.silent = False
        self.fault: RequestError | None = None  # What cut its last visit short.
        self.retry = Retry(first=1, longest=10)
        self.quiet_until = self.visited_at = 0.0
        self.failed_after = 0.0  # Seconds into its last visit that went wrong.
        self.reply_seconds: float | None = None
        self._planned, self._link, self._timeout = blocks, link, timeout
        self._merge_at, self._answered = 0.0, False
        self._owed, self._markers = Owed(), Markers()
        if taking_over:  # Any of these may be owed to an agent that has just ended.
            for count in [*sorted({block.count for block in blocks}), marker_length(blocks)]:
                self._owed.sent(count)

    async def visit(self, first_wait: float, *, ask_all: bool) -> None:
        """Reads the blocks that are due. Once the device has answered, it gets the whole time-out."""
        self._answered, self.visited_at = False, time.monotonic()
        if self._owed:
            self._give_up_old()
        if self._merge_at and self.visited_at >= self._merge_at:
            self._merge()
        queue = []
        for block in self.blocks:
            block.words = None
            if ask_all or not block.strikes or block.retry.due:
                queue.append(block)
        queue.sort(key=lambda block: -block.strikes)  # Popped from the end: a troubled block cannot starve the rest.
        try:
            while queue:
                if self._owed:
                    await self._clear_doubt(queue[-1], first_wait)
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

    def _give_up_old(self) -> None:
        """Waiting costs nothing if the device answers markers: it is read again as soon as it is back."""
        if self._owed.give_up(_LONG_PATIENCE if self._markers.proven else _SHORT_PATIENCE * self._timeout):
            self._markers.proven = None

    async def _ask(self, block: Block, first_wait: float) -> list[int]:
        self._owed.sent(block.count)
        try:
            words = await self._link.read(block, self._timeout if self._answered else first_wait)
        except NotConnectedError:
            self._owed.unheard()
            raise
        except RefusedError:
            self._answered = True
            self._owed.refused()
            raise
        except (RequestError, SourceError) as error:
            self._answered |= isinstance(error, WrongReplyError)
            self._owed.failed()
            raise
        self._answered, self.reply_seconds = True, self._link.reply_seconds
        self._owed.answered()
        return words

    async def _clear_doubt(self, block: Block, wait: float) -> None:
        usual = self.reply_seconds or 0.0
        while block.count in self._owed:
            await self._send_marker(wait)
        if self._owed and self._answered:  # The last answer may have been an older one, with the right one behind it.
            self._link.drain(min(self._timeout, 2 * max(usual, self._link.reply_seconds) + _SHORTEST_DRAIN))

    async def _send_marker(self, wait: float) -> None:
        """A sound block of a length that is not owed serves best."""
        sound = next((block for block in self.blocks if not block.strikes and block.count not in self._owed), None)
        marker = sound or self._markers.choose(self.blocks)
        with contextlib.suppress(RefusedError):  # A refusal is an answer too.
            await self._ask(marker, wait)
        if not sound:
            self._markers.proven = marker

    async def _read(self, block: Block, queue: list[Block], first_wait: float) -> None:
        try:
            block.words = await self._ask(block, first_wait)
        except BusyError as error:
            block.fault = error.with_traceback(None)
        except RefusedError as error:
            queue += self._strike(block, error)
        except (NoReplyError, WrongReplyError, SourceError) as error:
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
