"""Polls one device on a connection, and splits the requests that it cannot answer."""

import time

from slurrywatch.model.time import Seconds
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
from slurrywatch.sources.retry import RetryTimer

_FAILURES_TO_SPLIT = 3  # Of one request, in a row, while the device answers others: that is no longer chance.
_KEEP_SPLITS: Seconds = 86400.0


class Device:
    """One Modbus unit: its blocks, and how its last poll went. Moments are on the monotonic clock."""

    def __init__(self, blocks: list[Block], link: Link, timeout: Seconds, *, once: bool = False) -> None:
        self.id = blocks[0].device_id
        self.blocks = list(blocks)
        self.error: RequestError | None = None  # What cut its last poll short.
        self.silent = False  # Its last poll got no answer at all.
        self.retry = RetryTimer(first=1, longest=10)  # Runs while it is silent.
        self.polled_at: Seconds = 0.0
        self.failed_after: Seconds = 0.0  # How far into its last failed poll the error came.
        self.quiet_until: Seconds = 0.0  # Until then it may still be sending a late reply.
        self._planned = blocks
        self._link = link
        self._timeout = timeout
        self._once = once
        self._merge_at: Seconds = 0.0  # When to undo the splits; 0 while there are none.
        self._guard = LateReplyGuard(blocks, link, timeout)

    @property
    def reply_seconds(self) -> Seconds | None:
        """Gives how long its last good reply took, or None if there has been none."""
        return self._guard.reply_seconds

    async def poll(self, first_wait: Seconds, *, ask_all: bool) -> None:
        """Reads the blocks that are due into their `words`. Raises SourceError if the connection is gone.

        The first reply must come within `first_wait`; later ones get the whole time-out. With `ask_all`, if every
        block is failing, none waits for its retry.
        """
        self.polled_at = time.monotonic()
        self._guard.begin_poll(self.blocks, first_wait)
        if self._merge_at and self.polled_at >= self._merge_at:
            self._undo_splits()
        for block in self.blocks:
            block.words = None
        try:
            await self._read_all(self._due_blocks(ask_all))
            self.error = None
        except (NoReplyError, WrongReplyError) as error:
            now = time.monotonic()
            self.error = error.with_traceback(None)
            self.failed_after = now - self.polled_at
            self.quiet_until = now + self._timeout if self._link.rtu else now
        self.silent = self.error is not None and not self._guard.answered
        if self.silent:
            self.retry.postpone()
        else:
            self.retry.reset()

    def _due_blocks(self, ask_all: bool) -> list[Block]:
        """Lists them with the most failures first. They are read from the end, so a bad one cannot starve the rest."""
        # While any block works, the failing ones wait for their retries: they may be why nothing was read.
        ignore_retries = ask_all and all(block.failures for block in self.blocks)
        due = [block for block in self.blocks if ignore_retries or not block.failures or block.retry.due]
        return sorted(due, key=lambda block: -block.failures)

    async def _read_all(self, stack: list[Block]) -> None:
        if self._once:
            self._once = False
            await self._guard.resync_for_single_poll(self.blocks)
        while stack:
            block = stack.pop()
            if await self._guard.resync_for(block, self.blocks):
                stack += await self._read(block)
        await self._guard.test_resync_if_due(self.blocks)

    async def _read(self, block: Block) -> list[Block]:
        """Reads one block, and gives the halves to read instead if a refusal has split it."""
        try:
            block.words = await self._guard.ask(block)
        except BusyError as error:
            block.error = error.with_traceback(None)
        except RefusedError as error:
            return self._note_failure(block, error)
        except (NoReplyError, WrongReplyError, SourceError) as error:
            if self._guard.answered and isinstance(error, RequestError):
                self._note_failure(block, error)
            else:
                block.failures += 1  # The others go first next time.
            raise
        else:
            self._note_success(block)
        return []

    def _note_success(self, block: Block) -> None:
        if isinstance(block.error, IllegalRequestError) and self._merge_at:
            self._merge_at = time.monotonic()  # The register map has changed, as when a PLC finishes starting.
        if block.error or block.failures:
            block.error = None
            block.failures = 0
            block.retry.reset()

    def _note_failure(self, block: Block, error: RequestError) -> list[Block]:
        """Splits a request that keeps failing, and gives the halves. A single value is asked for less often."""
        block.error = error.with_traceback(None)
        block.failures += 1
        if block.failures < _FAILURES_TO_SPLIT and not isinstance(error, IllegalRequestError):
            return []
        halves = block.halves()
        if not halves:
            block.retry.postpone()
            return []
        for half in halves:
            half.failures = _FAILURES_TO_SPLIT - 1  # One more failure splits it again.
        place = self.blocks.index(block)
        self.blocks = [*self.blocks[:place], *halves, *self.blocks[place + 1 :]]
        if not self._merge_at:
            self._merge_at = time.monotonic() + _KEEP_SPLITS
        return halves

    def _undo_splits(self) -> None:
        self.blocks = [Block(b.device_id, b.table, b.address, b.count, b.members) for b in self._planned]
        self._merge_at = 0.0
