"""Chooses resync reads: requests whose values are not wanted, sent to get back in step with a device.

They have a length that no block has, so their replies cannot pass for a block's.
"""

import itertools
from collections.abc import Sequence

from slurrywatch.config.protocols import MODBUS_ADDRESSES
from slurrywatch.sources.modbus.blocks import Block


def resync_length(blocks: Sequence[Block]) -> int:
    """Gives a register count that no block has: that of one whole value if possible, which no device objects to."""
    taken = {block.count for block in blocks}
    widths = (member.width for block in blocks for member in block.members)
    return next(count for count in itertools.chain(widths, itertools.count(1)) if count not in taken)


class ResyncReads:
    """Finds a resync read that one device answers, and keeps to it."""

    def __init__(self) -> None:
        self.proven: Block | None = None  # One that the device has answered, if only with a refusal.
        self._trials = 0

    def outdated(self, blocks: Sequence[Block]) -> bool:
        """Tells whether a split has made a block of the proven read's length."""
        return any(self.proven and block.count == self.proven.count for block in blocks)

    def choose(self, blocks: Sequence[Block]) -> Block:
        """Gives the proven read, or else one at the next value's address, as some devices ignore an illegal one."""
        if self.proven and not self.outdated(blocks):
            return self.proven
        count = resync_length(blocks)
        places = [(block, member) for block in blocks for member in block.members]
        # Blocks that work come first, and within those the values of just this length.
        places.sort(key=lambda place: (place[0].failures > 0, place[1].width != count))
        block, member = places[self._trials % len(places)]
        self._trials += 1
        return Block(block.device_id, block.table, min(member.address, MODBUS_ADDRESSES - count), count)
