"""Chooses the reads that get a device back in step after a lost reply. Their values are not wanted.

Each asks for whole, configured values: a block, or a part of one. Many meters ignore any other request.
"""

import time
from collections.abc import Sequence

from slurrywatch.model.time import Seconds
from slurrywatch.sources.modbus.blocks import Block

_DOUBT_AFTER: Seconds = 60.0  # Of silence, as the device may have been replaced by one that ignores a resync read.
_TRY_AGAIN_AFTER: Seconds = 3600.0  # A read that seemed to be ignored, as its reply may only have been lost.


class ResyncReads:
    """Remembers which reads one device answers, and which it ignores."""

    def __init__(self) -> None:
        self._answered: set[tuple[str, int, int]] = set()
        self._ignored: dict[tuple[str, int, int], Seconds] = {}  # Since when.
        self._silent_since: Seconds | None = None
        self._turn = 0

    def is_proven(self, read: Block) -> bool:
        """Tells whether the device is known to answer a read, if only by refusing its address."""
        return read.span in self._answered

    def note_answer(self, read: Block) -> None:
        """Notes that the device has answered a read."""
        self._answered.add(read.span)
        self._ignored.pop(read.span, None)
        self._silent_since = None

    def note_silence(self, read: Block) -> None:
        """Notes that a read got no usable reply. After a long silence, it is no longer proven."""
        now = time.monotonic()
        self._silent_since = self._silent_since or now
        if now - self._silent_since > _DOUBT_AFTER:
            self._answered.discard(read.span)

    def note_ignored(self, read: Block) -> None:
        """Notes that the device has passed over a read just after answering another."""
        self._ignored[read.span] = time.monotonic()

    def of_another_shape(self, wanted: Block, blocks: Sequence[Block]) -> Block | None:
        """Gives a read whose reply cannot pass for the wanted block's, if there is one. A proven one comes first."""
        shapes = {block.shape for block in blocks}
        working = [block for block in blocks if not block.error and (not block.failures or self.is_proven(block))]
        parts = [part for block in [wanted, *working] for part in block.parts() if part.shape not in shapes]
        reads = parts + [block for block in working if block.shape != wanted.shape]
        if proven := next((read for read in reads if self.is_proven(read)), None):
            return proven
        # A device that ignores one part of a block takes only whole blocks.
        if any(self._is_ignored(part) for part in parts):
            reads = reads[len(parts) :]
        return next((read for read in reads if not self._is_ignored(read)), None)

    def likely_answered(self, wanted: Block, blocks: Sequence[Block]) -> Block:
        """Gives a proven block, or else in turn the wanted one and each of its values, as one may be mistyped."""
        proven = [block for block in blocks if self.is_proven(block)]
        if proven:
            return min(proven, key=lambda block: (block.error is not None, block.failures))
        if not wanted.failures:
            return wanted
        self._turn += 1
        values = wanted.values()
        return values[self._turn // 2 % len(values)] if self._turn % 2 else wanted

    def _is_ignored(self, read: Block) -> bool:
        return read.span in self._ignored and time.monotonic() < self._ignored[read.span] + _TRY_AGAIN_AFTER
