"""From 16-bit words to a number."""

import struct
from collections.abc import Sequence

_CODES = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}


def decode(words: Sequence[int], register_type: str, order: str) -> float:
    """ABCD is big-endian; CDAB reverses the words, BADC swaps the bytes within each, DCBA does both."""
    word_bytes = "<" if order in ("BADC", "CDAB") else ">"
    whole = "<" if order in ("CDAB", "DCBA") else ">"
    packed = struct.pack(f"{word_bytes}{len(words)}H", *words)
    return float(struct.unpack(whole + _CODES[register_type], packed)[0])
