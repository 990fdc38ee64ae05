"""Polls one device on a connection, so that a request which it cannot answer does not starve the rest."""

import asyncio
import time
from collections import Counter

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
from slurrywatch.sources.modbus.splits import Splits
from slurrywatch.sources.retry import RetryTimer

_FULL_WAIT_EVERY = 4  # Retries of a block that has never been answered. The others are not waited for long.
_TRIES_IN_ONE_POLL = 3


class Device:
    """One Modbus unit: its blocks, and how its last poll went. Moments are on the monotonic clock."""

    def __init__(self, blocks: list[Block], link: Link, timeout: Seconds) -> None:
        self.id = blocks[0].device_id
        self.error: RequestError | None = None  # What cut its last poll short.
        self.silent = False  # Its last poll got no answer at all.
        self.retry = RetryTimer(first=1, longest=10)  # Runs while it is silent.
        self.polled_at: Seconds = 0.0
        self.failed_after: Seconds = 0.0  # How far into its last failed poll the error came.
        self._splits = Splits(blocks)
        self._timeout = timeout
        self._guard = LateReplyGuard(link, timeout)

    @property
    def blocks(self) -> list[Block]:
        """Gives its requests, as far as they have been split."""
        return self._splits.blocks

    @property
    def reply_seconds(self) -> Seconds | None:
        """Gives how long its last good reply took, or None if there has been none."""
        return self._guard.reply_seconds

    @property
    def quiet_until(self) -> Seconds:
        """Gives until when it must be left alone, as it may still be sending a late reply."""
        return self._guard.quiet_until

    async def poll(self, first_wait: Seconds, *, ask_all: bool) -> None:
        """Reads the blocks that are due into their `words`. Raises SourceError if the connection is gone.

        The first reply must come within `first_wait`; later ones get the whole time-out. With `ask_all`, if every
        block is failing, none waits for its retry.
        """
        self.polled_at = time.monotonic()
        self._guard.begin_poll(self.blocks, first_wait)
        self._splits.merge_if_due()
        for block in self.blocks:
            block.words = None
        try:
            await self._read_all(self._due_blocks(ask_all))
            self.error = None
        except (NoReplyError, WrongReplyError) as error:
            self.error = error.with_traceback(None)
            self.failed_after = time.monotonic() - self.polled_at
        self.silent = self.error is not None and not self._guard.answered
        if self.silent:
            self.retry.postpone()
        else:
            self.retry.reset()

    async def try_every_block(self) -> None:
        """Makes the only poll that there will be. So it goes on after a failure, and splits a block at its first."""
        self.silent = True
        tries: Counter[Block] = Counter()
        may_split_unanswered = True  # Once, since a mistyped address can spoil a device's only block.
        while block := self._next_to_try(tries):
            tries[block] += 1
            await asyncio.sleep(self.quiet_until - time.monotonic())
            self._guard.begin_poll(self.blocks, self._timeout)
            try:
                await self._read_all([block])
            except (NoReplyError, WrongReplyError) as error:
                self.error = block.error = error.with_traceback(None)
                may_split = block in self.blocks and (may_split_unanswered or not self.silent)
                if may_split and self._splits.split(block):
                    may_split_unanswered = False
            self.silent = self.silent and not self._guard.answered

    def _next_to_try(self, tries: Counter[Block]) -> Block | None:
        """Gives the unread block that has been tried least. A device that answers nothing gets few tries."""
        unread = (one for one in self.blocks if one.words is None and not isinstance(one.error, IllegalRequestError))
        block = min(unread, key=tries.__getitem__, default=None)
        has_hope = not self.silent or tries.total() == 1  # Some devices ignore the first request on a connection.
        return block if block and tries[block] < (_TRIES_IN_ONE_POLL if has_hope else 1) else None

    def _due_blocks(self, ask_all: bool) -> list[Block]:
        """Lists them with the most failures first. They are read from the end, so a bad one cannot starve the rest."""
        # While any block works, the failing ones wait for their retries: they may be why nothing was read.
        ignore_retries = ask_all and all(block.failures for block in self.blocks)
        due = [block for block in self.blocks if ignore_retries or not block.failures or block.retry.due]
        return sorted(due, key=lambda block: (block.error is not None, block.failures), reverse=True)

    async def _read_all(self, stack: list[Block]) -> None:
        while stack:
            block = stack.pop()
            try:
                is_settled = await self._guard.settle(block, self.blocks)
            except (NoReplyError, WrongReplyError):
                block.failures += 1  # The others go first next time.
                raise
            if not is_settled:
                return
            stack += await self._read(block)

    async def _read(self, block: Block) -> list[Block]:
        """Reads one block, and gives what to read instead: its halves after a refusal, or itself once more."""
        hurry = self._seems_mistyped(block) and block.failures % _FULL_WAIT_EVERY
        try:
            block.words = await self._guard.ask(block, self.blocks, self._guard.short_wait if hurry else None)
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
            if block.words is None:
                return [block]
            self._splits.note_success(block)
        return []

    def _seems_mistyped(self, block: Block) -> bool:
        """Tells whether the device keeps silent about a block, and has never done otherwise."""
        return isinstance(block.error, NoReplyError) and not self._guard.has_answered(block)

    def _note_failure(self, block: Block, error: RequestError) -> list[Block]:
        halves = self._splits.note_failure(block, error, seems_mistyped=self._seems_mistyped(block))
        if self._seems_mistyped(block):
            for half in halves:
                half.error = block.error  # So that none is waited for long.
        return halves
