"""Turns 16-bit words into numbers, a whole poll at a time."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from slurrywatch.config.signal_entry import BIT_TABLES
from slurrywatch.physics.base import Array
from slurrywatch.sources.base import Point


class Slot(NamedTuple):
    """Where one number lies among the words of a poll."""

    first_word: int
    type: str
    order: str


def _bytes_by_significance(slot: Slot) -> list[int]:
    """Lists the places of a number's bytes in the poll, the most significant first.

    ABCD is big-endian; CDAB reverses the words, BADC swaps the bytes within each, DCBA does both.
    """
    words = list(range(slot.first_word, slot.first_word + np.dtype(slot.type).itemsize // 2))
    if slot.order in ("CDAB", "DCBA"):
        words.reverse()
    halves = (1, 0) if slot.order in ("BADC", "DCBA") else (0, 1)
    return [2 * word + half for word in words for half in halves]


def shown(words: Iterable[int]) -> str:
    """Writes registers in hexadecimal, for people."""
    return " ".join(f"0x{word:04X}" for word in words)


def words_in(text: str) -> list[int]:
    """Reads back what `shown` wrote."""
    return [int(word, 16) for word in text.split()]


def slot_of(point: Point, first_word: int) -> Slot:
    """Says how a point's number is held. A coil or discrete input is a word of 0 or 1, whatever the source's order."""
    entry = point.entry
    order = "ABCD" if entry.table in BIT_TABLES else entry.order or point.source.order
    return Slot(first_word, entry.register_type, order)


class Decoder:
    """Decodes all numbers of one type in a single array operation."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        by_type = defaultdict(list)
        for position, slot in enumerate(slots):
            by_type[slot.type].append(position)
        self._size = len(slots)
        self._groups = [
            (
                np.dtype(name).newbyteorder(">"),
                np.array(positions),
                np.concatenate([_bytes_by_significance(slots[position]) for position in positions]),
            )
            for name, positions in by_type.items()
        ]

    def decode(self, words: Iterable[int]) -> Array:
        """Gives one number per slot, before scale and offset."""
        wire = np.fromiter(words, np.uint16).astype(">u2").view(np.uint8)
        numbers = np.empty(self._size)
        with np.errstate(invalid="ignore"):  # Any bits may arrive, a signalling NaN among them.
            for dtype, positions, byte_indexes in self._groups:
                numbers[positions] = wire[byte_indexes].view(dtype)
        return numbers
