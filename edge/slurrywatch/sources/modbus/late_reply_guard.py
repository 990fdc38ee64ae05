"""Asks one device in such a way that no reply can pass for another's."""

import contextlib
import time
from collections.abc import Sequence

from slurrywatch.model.time import Seconds
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.link import Link
from slurrywatch.sources.modbus.pending_replies import PendingReplies
from slurrywatch.sources.modbus.request_errors import (
    BusyError,
    NoReplyError,
    NotConnectedError,
    RefusedError,
    WrongReplyError,
)
from slurrywatch.sources.modbus.resync_reads import ResyncReads

_SHORTEST_QUIET: Seconds = 0.1
_GIVE_UP_AFTER: Seconds = 600.0
_SPARE_RESYNCS = 8  # In a poll, beyond one a block. An outage can leave dozens of replies to be settled.


class LateReplyGuard:
    """Sends one device's requests, and holds back any whose reply could be confused with an older one.

    After a request goes wrong, its reply may still be on the way. Without transaction ids, or behind a gateway,
    it would pass for the next one. So a block is never asked for while a reply of its shape is pending. A device
    answers in order, so its answer to a resync read, which has another shape, shows that the old reply is in or lost.
    Where there is no such read, the device's next answer is thrown away, and a quiet time lets any others pass.
    """

    def __init__(self, link: Link, timeout: Seconds) -> None:
        self.answered = False  # In this poll. From then on the device gets the whole time-out.
        self.reply_seconds: Seconds | None = None  # How long its last good reply took.
        self.quiet_until: Seconds = 0.0  # Until then it may still be sending a late reply. On the monotonic clock.
        self._link = link
        self._timeout = timeout
        self._first_wait = timeout
        self._pending = PendingReplies()
        self._resync = ResyncReads()
        self._resyncs_left = 0
        self._just_answered = False  # Its last request.
        self._stalled = False  # A reply is pending that it would have sent if all were well.
        self._is_new = True  # Until its first answer, which may be meant for an agent that has just ended.

    @property
    def short_wait(self) -> Seconds:
        """Gives a time that is ample for the device's usual reply."""
        return min(self._timeout, 2 * max(self.reply_seconds or 0.0, self._link.reply_seconds) + _SHORTEST_QUIET)

    def has_answered(self, block: Block) -> bool:
        """Tells whether the device is known to answer a block."""
        return self._resync.is_proven(block)

    def begin_poll(self, blocks: Sequence[Block], first_wait: Seconds) -> None:
        """Starts a poll, in which the device has `first_wait` for its first reply."""
        self.answered = self._just_answered = False
        self._first_wait = first_wait
        self._resyncs_left = len(blocks) + _SPARE_RESYNCS
        if self._pending:
            self._pending.give_up_after(_GIVE_UP_AFTER)

    async def settle(self, block: Block, blocks: Sequence[Block]) -> bool:
        """Settles the pending replies of the block's shape, and tells whether it may now be asked for."""
        if not self._pending:
            self._stalled = False
            return True
        misfits = 0
        while block.shape in self._pending:
            if not self._resyncs_left:
                return False
            self._resyncs_left -= 1
            resync = self._resync.of_another_shape(block, blocks)
            if resync and self._resync.is_proven(resync):
                await self._throw_away(resync)
            elif not self._just_answered:
                await self._throw_away(self._resync.likely_answered(block, blocks))
            elif await self._link.listen(self.short_wait):
                self._just_answered = False  # So that answer was a late one.
            elif resync is None:
                return self._give_up_on(block, blocks)
            else:
                try:
                    await self._throw_away(resync, self.short_wait if self._link.has_sound_ids else None)
                except NoReplyError:
                    self._resync.note_ignored(resync)
                except WrongReplyError:
                    misfits += 1
                    if misfits > 1:  # Some devices answer every read alike.
                        self._resync.note_ignored(resync)
        if self._pending and self.answered:  # The last answer may have been an older one, with the right one behind it.
            await self._link.listen(self.short_wait)
        return True

    async def ask(self, block: Block, blocks: Sequence[Block], wait: Seconds | None) -> list[int] | None:
        """Gives a settled block's registers, or None if it must be settled and asked for again. Raises as a Link."""
        words = await self._ask(block, wait)
        if self._is_new:
            self._is_new = False
            if not self._link.has_sound_ids:
                for one in blocks:  # The answer may have been an old one, of any block.
                    self._pending.sent(one)
                return None
        return words

    def _give_up_on(self, block: Block, blocks: Sequence[Block]) -> bool:
        """Takes the block's pending replies as lost, and tells whether it may be asked for at once."""
        self._pending.give_up_on(block.shape)
        could_be_mixed_up = sum(one.shape == block.shape for one in blocks) > 1
        must_rest = self._stalled and could_be_mixed_up and not self._link.has_sound_ids
        self._stalled = False
        if must_rest:  # A reply can then only be mistaken if it is later than the time-out, like the one before it.
            self.quiet_until = time.monotonic() + self._timeout
        return not must_rest

    async def _throw_away(self, read: Block, wait: Seconds | None = None) -> None:
        with contextlib.suppress(RefusedError):
            await self._ask(read, wait)

    async def _ask(self, block: Block, wait: Seconds | None) -> list[int]:
        """Reads a block, and keeps count of what is pending."""
        self._pending.sent(block)
        self._just_answered = False
        try:
            words = await self._link.read(block, (wait or self._timeout) if self.answered else self._first_wait)
        except NotConnectedError:
            self._pending.not_sent()
            raise
        except RefusedError as refusal:
            self.answered = self._just_answered = True
            self._pending.refused()
            if not isinstance(refusal, BusyError):  # A device that is starting up is busy even for what it will ignore.
                self._resync.note_answer(block)
            raise
        except (NoReplyError, WrongReplyError) as error:
            self.answered = self.answered or isinstance(error, WrongReplyError)
            self._stalled = self._stalled or self._resync.is_proven(block) or not self.answered
            self._resync.note_silence(block)
            if self._link.rtu:
                self.quiet_until = time.monotonic() + self._timeout
            raise
        self.answered = self._just_answered = True
        self.reply_seconds = self._link.reply_seconds
        self._pending.answered()
        self._resync.note_answer(block)
        return words
