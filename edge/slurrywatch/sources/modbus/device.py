"""One unit on a connection: its requests, and what it has shown that it can answer."""

import time

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.late_reply_guard import LateReplyGuard
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.modbus.request_errors import (
    BusyError,
    IllegalRequestError,
    NoReplyError,
    RefusedError,
    RequestError,
    WrongReplyError,
)
from slurrywatch.sources.retry import Retry

_STRIKES = 3  # Failures of one request, while the device answers, that are no longer chance.
_KEEP_SPLITS = 86400.0


class Device:
    def __init__(self, blocks: list[Block], link: Link, timeout: float, *, once: bool = False) -> None:
        self.id, self.blocks = blocks[0].device_id, list(blocks)
        self.silent = False
        self.fault: RequestError | None = None  # What cut its last visit short.
        self.retry = Retry(first=1, longest=10)
        self.quiet_until = self.visited_at = 0.0
        self.failed_after = 0.0  # Seconds into its last visit that went wrong.
        self._planned, self._link, self._timeout, self._once = blocks, link, timeout, once
        self._merge_at, self._dialogue = 0.0, LateReplyGuard(blocks, link, timeout)

    @property
    def reply_seconds(self) -> float | None:
        return self._dialogue.reply_seconds

    async def visit(self, first_wait: float, *, ask_all: bool) -> None:
        """Reads the blocks that are due. Once the device has answered, it gets the whole time-out."""
        self.visited_at, dialogue = time.monotonic(), self._dialogue
        dialogue.begin_visit(self.blocks, first_wait)
        if self._merge_at and self.visited_at >= self._merge_at:
            self._merge()
        # While a block is sound, the troubled ones keep to their turns: they may be why nothing was read.
        ask_all, queue = ask_all and all(block.strikes for block in self.blocks), []
        for block in self.blocks:
            block.words = None
            if ask_all or not block.strikes or block.retry.due:
                queue.append(block)
        queue.sort(key=lambda block: -block.strikes)  # Popped from the end: a troubled block cannot starve the rest.
        try:
            if self._once:
                self._once = False
                await dialogue.open_briskly(self.blocks)
            while queue:
                if await dialogue.clear_for(block := queue.pop(), self.blocks):
                    await self._read(block, queue)
            await dialogue.try_marker_if_due(self.blocks)
            self.fault = None
        except (NoReplyError, WrongReplyError) as error:
            self.fault, self.failed_after = error.with_traceback(None), time.monotonic() - self.visited_at
            self.quiet_until = time.monotonic() + self._timeout * self._link.rtu
        self.silent = self.fault is not None and not dialogue.answered
        if self.silent:
            self.retry.postpone()
        else:
            self.retry.reset()

    async def _read(self, block: Block, queue: list[Block]) -> None:
        try:
            block.words = await self._dialogue.ask(block)
        except BusyError as error:
            block.fault = error.with_traceback(None)
        except RefusedError as error:
            queue += self._strike(block, error)
        except (NoReplyError, WrongReplyError, SourceError) as error:
            if self._dialogue.answered and isinstance(error, RequestError):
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
