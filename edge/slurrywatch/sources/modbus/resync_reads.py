"""Reads whose values are not wanted: they have a length that no block has, so their replies pass for no block's."""

import itertools
from collections.abc import Sequence

from slurrywatch.sources.modbus.blocks import Block


def marker_length(blocks: Sequence[Block]) -> int:
    """That of one whole value if possible, which no device objects to."""
    taken = {block.count for block in blocks}
    widths = (member.end - member.address for block in blocks for member in block.members)
    return next(count for count in itertools.chain(widths, itertools.count(1)) if count not in taken)


class ResyncReads:
    def __init__(self) -> None:
        self.proven: Block | None = None  # One that the device has answered, if only with a refusal.
        self._trials = 0

    def outdated(self, blocks: Sequence[Block]) -> bool:
        """Whether a split has taken the length of the proven one."""
        return any(self.proven and block.count == self.proven.count for block in blocks)

    def choose(self, blocks: Sequence[Block]) -> Block:
        """Until one is proven they move along the map, since some devices ignore an illegal address."""
        if self.proven and not self.outdated(blocks):
            return self.proven
        count = marker_length(blocks)
        places = [(block, member) for block in blocks for member in block.members]
        places.sort(key=lambda place: (place[0].strikes > 0, place[1].end - place[1].address != count))
        block, member = places[self._trials % len(places)]
        self._trials += 1
        return Block(block.device_id, block.table, min(member.address, 65536 - count), count)
