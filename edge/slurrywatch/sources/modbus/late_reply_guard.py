"""Asks one device in such a way that no reply can pass for another's."""

import contextlib
from collections.abc import Sequence

from slurrywatch.sources.base import SourceError
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.link import Link, NotConnectedError
from slurrywatch.sources.modbus.pending_replies import PendingReplies
from slurrywatch.sources.modbus.request_errors import (
    IllegalRequestError,
    NoReplyError,
    RefusedError,
    RequestError,
    WrongReplyError,
)
from slurrywatch.sources.modbus.resync_reads import ResyncReads, marker_length

_SHORTEST_DRAIN = 0.1
_LONG_PATIENCE = 600.0  # Seconds; not for ever, as the device may have been replaced by one that ignores markers.
_SHORT_PATIENCE = 5  # Time-outs; by default, a device that ignores markers is back before it counts as offline.
_SPARE_MARKERS = 8  # In a visit, beyond one a block. A long outage can leave hundreds to be worked off.


class LateReplyGuard:
    """After a request goes wrong, its reply may still be on the way. Without transaction ids, or behind a gateway,
    it would pass for the next one. So a block is never asked for while a reply of its length is owed. The device is
    first sent markers: reads of another length, whose answers show that the older reply is in, or lost.
    """

    def __init__(self, blocks: Sequence[Block], link: Link, timeout: float) -> None:
        self.answered = False  # In this visit. From then on the device gets the whole time-out.
        self.reply_seconds: float | None = None
        self._link, self._timeout = link, timeout
        self._owed, self._markers = PendingReplies(), ResyncReads()
        self._first_wait, self._markers_left, self._trial_due = timeout, 0, True
        for count in [*sorted({block.count for block in blocks}), marker_length(blocks)]:
            self._owed.sent(count)  # Any of these may be owed to an agent that has just ended.

    def begin_visit(self, blocks: Sequence[Block], first_wait: float) -> None:
        self.answered, self._first_wait, self._markers_left = False, first_wait, len(blocks) + _SPARE_MARKERS
        # Waiting costs nothing if the device answers markers: it is read again as soon as it is back.
        patience = _LONG_PATIENCE if self._markers.proven else _SHORT_PATIENCE * self._timeout
        if self._owed and self._owed.give_up(patience):
            self._markers.proven, self._trial_due = None, True

    async def open_briskly(self, blocks: Sequence[Block]) -> None:
        """For a single poll, which cannot outwait a device that ignores markers: old replies get one time-out."""
        self._trial_due = False
        try:
            await self.clear_for(blocks[0], blocks)
        except (NoReplyError, WrongReplyError):
            self._owed.keep_only(marker_length(blocks))
            self._link.drain(_SHORTEST_DRAIN)

    async def clear_for(self, block: Block, blocks: Sequence[Block]) -> bool:
        """Whether `block` may now be asked for."""
        if not self._owed:
            return True
        usual = self.reply_seconds or 0.0
        while block.count in self._owed:
            if not self._markers_left:
                return False
            self._markers_left -= 1
            # A sound block of a length that is not owed serves best.
            if sound := next((other for other in blocks if not other.strikes and other.count not in self._owed), None):
                with contextlib.suppress(RefusedError):
                    await self.ask(sound)
            else:  # A device that is starting up calls itself busy even for what it will ignore later.
                await self._send_marker(blocks, proof=IllegalRequestError)
        if self._owed and self.answered:  # The last answer may have been an older one, with the right one behind it.
            self._link.drain(min(self._timeout, 2 * max(usual, self._link.reply_seconds) + _SHORTEST_DRAIN))
        return True

    async def try_marker_if_due(self, blocks: Sequence[Block]) -> None:
        """While the device answers, finds out which patience its next stall calls for."""
        outdated = self._markers.outdated(blocks)
        if not (self._trial_due or outdated) or not any(block.words for block in blocks):
            return
        self._trial_due = False
        if outdated:
            self._markers.proven = None
        try:
            if not self._markers.proven:
                await self._send_marker(blocks, proof=RefusedError)
        except WrongReplyError:  # Replies that were given up on have come after all, so the values may be shifted.
            for block in blocks:
                block.words = None
            raise

    async def ask(self, block: Block) -> list[int]:
        self._owed.sent(block.count)
        try:
            words = await self._link.read(block, self._timeout if self.answered else self._first_wait)
        except NotConnectedError:
            self._owed.unheard()
            raise
        except RefusedError:
            self.answered = True
            self._owed.refused()
            raise
        except (RequestError, SourceError) as error:
            self.answered |= isinstance(error, WrongReplyError)
            self._owed.failed()
            raise
        self.answered, self.reply_seconds = True, self._link.reply_seconds
        self._owed.answered()
        return words

    async def _send_marker(self, blocks: Sequence[Block], proof: type[RefusedError]) -> None:
        """Any refusal settles a request, but only one of the kind `proof` shows that the device heeds this marker."""
        marker = self._markers.choose(blocks)
        with contextlib.suppress(RefusedError):
            with contextlib.suppress(proof):
                await self.ask(marker)
            self._markers.proven = marker
