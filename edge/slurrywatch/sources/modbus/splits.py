"""Keeps one device's blocks: splits a request that keeps failing, and merges it again later."""

import time

from slurrywatch.model.time import Seconds
from slurrywatch.sources.modbus.blocks import Block
from slurrywatch.sources.modbus.request_errors import IllegalRequestError, RequestError

_FAILURES_TO_SPLIT = 3  # Of one request, in a row, while the device answers others: that is no longer chance.
_KEEP_SPLITS: Seconds = 86400.0


class Splits:
    """The planned blocks, as far as they have been split."""

    def __init__(self, planned: list[Block]) -> None:
        self.blocks = list(planned)
        self._planned = planned
        self._merge_at: Seconds = 0.0  # When to undo the splits, on the monotonic clock; 0 while there are none.

    def merge_if_due(self) -> None:
        """Undoes the splits after a day, or at once if the device refuses every part, as it may take only the whole."""
        if not self._merge_at:
            return
        all_refused = all(isinstance(block.error, IllegalRequestError) for block in self.blocks)
        if all_refused or time.monotonic() >= self._merge_at:
            self.blocks = [Block(b.device_id, b.table, b.address, b.count, b.members) for b in self._planned]
            self._merge_at = 0.0

    def note_success(self, block: Block) -> None:
        """Forgets a block's failures."""
        if isinstance(block.error, IllegalRequestError) and self._merge_at:
            self._merge_at = time.monotonic()  # The register map has changed, as when a PLC finishes starting.
        if block.error or block.failures:
            block.error = None
            block.failures = 0
            block.retry.reset()

    def note_failure(self, block: Block, error: RequestError, *, seems_mistyped: bool) -> list[Block]:
        """Splits a request that keeps failing, and gives the halves. A single value is asked for less often."""
        block.error = error.with_traceback(None)
        block.failures += 1
        if block.failures < _FAILURES_TO_SPLIT and not seems_mistyped and not isinstance(error, IllegalRequestError):
            return []
        halves = self.split(block)
        if not halves:
            block.retry.postpone()
            if seems_mistyped:  # Unlike a refusal, each silence costs the other blocks time.
                block.retry.postpone()
        return halves

    def split(self, block: Block) -> list[Block]:
        """Replaces a block with its halves, and gives them. A single value has none."""
        halves = block.halves()
        if not halves:
            return []
        for half in halves:
            half.failures = _FAILURES_TO_SPLIT - 1  # One more failure splits it again.
        place = self.blocks.index(block)
        self.blocks = [*self.blocks[:place], *halves, *self.blocks[place + 1 :]]
        if not self._merge_at:
            self._merge_at = time.monotonic() + _KEEP_SPLITS
        return halves
