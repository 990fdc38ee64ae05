"""Asks one device in such a way that no reply can pass for another's."""

import contextlib
from collections.abc import Sequence

from slurrywatch.model.time import Seconds
from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.modbus.pending_replies import PendingReplies
from slurrywatch.sources.modbus.request_errors import (
    IllegalRequestError,
    NoReplyError,
    NotConnectedError,
    RefusedError,
    RequestError,
    WrongReplyError,
)
from slurrywatch.sources.modbus.resync_reads import ResyncReads, resync_length

_SHORTEST_DRAIN: Seconds = 0.1
# How long a reply stays pending. If the device answers resync reads, waiting costs nothing, but it may have been
# replaced by one that does not. If it ignores them, it is by default read again before it counts as offline.
_GIVE_UP_IF_PROVEN: Seconds = 600.0
_GIVE_UP_TIMEOUTS = 5
_SPARE_RESYNCS = 8  # In a poll, beyond one a block. A long outage can leave hundreds of replies to be settled.


class LateReplyGuard:
    """Sends one device's requests, and holds back any whose reply could be confused with an older one.

    After a request goes wrong, its reply may still be on the way. Without transaction ids, or behind a gateway,
    it would pass for the next one. So a block is never asked for while a reply of its length is pending. The device is
    first sent resync reads, which have another length: their answers show that the older reply is in, or lost.
    """

    def __init__(self, blocks: Sequence[Block], link: Link, timeout: Seconds) -> None:
        self.answered = False  # In this poll. From then on the device gets the whole time-out.
        self.reply_seconds: Seconds | None = None  # How long its last good reply took.
        self._link = link
        self._timeout = timeout
        self._first_wait = timeout
        self._pending = PendingReplies()
        self._resync = ResyncReads()
        self._resyncs_left = 0
        self._resync_test_due = True
        for count in [*sorted({block.count for block in blocks}), resync_length(blocks)]:
            self._pending.sent(count)  # An agent that has just ended may have asked for any of these.

    def begin_poll(self, blocks: Sequence[Block], first_wait: Seconds) -> None:
        """Starts a poll, in which the device has `first_wait` for its first reply, and gives up on old replies."""
        self.answered = False
        self._first_wait = first_wait
        self._resyncs_left = len(blocks) + _SPARE_RESYNCS
        age = _GIVE_UP_IF_PROVEN if self._resync.proven else _GIVE_UP_TIMEOUTS * self._timeout
        if self._pending and self._pending.give_up(age):
            self._resync.proven = None
            self._resync_test_due = True

    async def resync_for_single_poll(self, blocks: Sequence[Block]) -> None:
        """Gives old replies only one time-out, as a single poll cannot outwait a device that ignores resync reads."""
        self._resync_test_due = False
        try:
            await self.resync_for(blocks[0], blocks)
        except (NoReplyError, WrongReplyError):
            self._pending.keep_only(resync_length(blocks))
            self._link.drain(_SHORTEST_DRAIN)

    async def resync_for(self, block: Block, blocks: Sequence[Block]) -> bool:
        """Settles the pending replies of the block's length, and tells whether it may now be asked for."""
        if not self._pending:
            return True
        usual_reply_seconds = self.reply_seconds or 0.0
        while block.count in self._pending:
            if not self._resyncs_left:
                return False
            self._resyncs_left -= 1
            await self._read_another_length(blocks)
        if self._pending and self.answered:  # The last answer may have been an older one, with the right one behind it.
            slowest = max(usual_reply_seconds, self._link.reply_seconds)
            self._link.drain(min(self._timeout, 2 * slowest + _SHORTEST_DRAIN))
        return True

    async def test_resync_if_due(self, blocks: Sequence[Block]) -> None:
        """Finds out, while the device works, whether it answers resync reads, and so how long to wait after a stall."""
        outdated = self._resync.outdated(blocks)
        if not (self._resync_test_due or outdated) or not any(block.words for block in blocks):
            return
        self._resync_test_due = False
        if outdated:
            self._resync.proven = None
        try:
            if not self._resync.proven:
                await self._send_resync_read(blocks, proof=RefusedError)
        except WrongReplyError:  # Replies that were given up on have come after all, so the values may be shifted.
            for block in blocks:
                block.words = None
            raise

    async def ask(self, block: Block) -> list[int]:
        """Reads a block's registers, and keeps count of what is pending. Raises as `Link.read` does."""
        self._pending.sent(block.count)
        try:
            words = await self._link.read(block, self._timeout if self.answered else self._first_wait)
        except NotConnectedError:
            self._pending.not_sent()
            raise
        except RefusedError:
            self.answered = True
            self._pending.refused()
            raise
        except (RequestError, SourceError) as error:
            if isinstance(error, WrongReplyError):
                self.answered = True
            self._pending.failed()
            raise
        self.answered = True
        self.reply_seconds = self._link.reply_seconds
        self._pending.answered()
        return words

    async def _read_another_length(self, blocks: Sequence[Block]) -> None:
        """Asks for a block that works and has no reply pending, if there is one, and else sends a resync read."""
        working = next((block for block in blocks if not block.failures and block.count not in self._pending), None)
        if working:
            with contextlib.suppress(RefusedError):
                await self.ask(working)
        else:  # A device that is starting up calls itself busy even for what it will ignore later.
            await self._send_resync_read(blocks, proof=IllegalRequestError)

    async def _send_resync_read(self, blocks: Sequence[Block], proof: type[RefusedError]) -> None:
        """Sends one, and takes it as proven if it gets values or a refusal of the kind `proof`."""
        read = self._resync.choose(blocks)
        try:
            await self.ask(read)
        except RefusedError as refusal:
            if not isinstance(refusal, proof):
                return
        self._resync.proven = read
