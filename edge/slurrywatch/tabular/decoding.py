"""From a file's bytes to blocks of whole lines."""

import codecs
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

import numpy as np

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits
from slurrywatch.tabular.code_pages import CodePage

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_MOST_LINE_ENDS = 2**20  # In one piece.
_SHORT_PIECE_BYTES = 2**18
_START_LENGTH = 2000  # Of a file or a block: enough to tell what it is.
_MOST_CONTROL_CHARACTERS = 10  # At the start of a block of text.


def text_blocks(
    name: str, pieces: Iterator[bytes], encoding: str | None = None, expected: Collection[str] = ()
) -> Iterator[str]:
    """Decodes a file into blocks of whole lines, with plain line ends.

    A file with no byte order mark that is not UTF-8 is read in `encoding`, or else in the code page that spells the
    `expected` words, or else in the likeliest.
    """
    first = next(pieces, b"")
    page = CodePage(encoding, expected)
    narrow = _wide_to_utf8(chain([first], pieces), wide_encoding(first))
    for block in _whole_lines(name, _few_lines(narrow)):
        text = page.decode(block).replace("\ufeff", "").rstrip("\0\x1a")  # Ctrl-Z ends a DOS file.
        if "\0" in text:  # Looking is ten times as quick as replacing.
            text = text.replace("\0", "")
        if len(re.findall("[\x01-\x08\x0e-\x19]", text[:_START_LENGTH])) > _MOST_CONTROL_CHARACTERS:
            raise UserError(f"{name} is not a text file. Export the table as CSV, xlsx or Parquet.")
        yield text


def wide_encoding(start: bytes) -> str | None:
    """Names the UTF-16 or UTF-32 encoding of a file that starts so, or gives None for any other."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by a zero in every other byte.
    start = start[:_START_LENGTH]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    pairs = len(start) // 2
    if max(even, odd) > 0.4 * pairs and min(even, odd) < 0.05 * pairs:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _wide_to_utf8(pieces: Iterable[bytes], wide: str | None) -> Iterable[bytes]:
    """Recodes UTF-16 and UTF-32 as UTF-8, in which a line end is one byte, as in every code page."""
    return (text.encode() for text in codecs.iterdecode(pieces, wide, "replace")) if wide else pieces


def _few_lines(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Cuts up pieces whose lines are very short or blank, since memory goes by the line as well as by the byte."""
    for piece in pieces:
        if np.count_nonzero(np.frombuffer(piece, np.uint8) <= ord("\r")) > _MOST_LINE_ENDS:
            yield from (piece[start : start + _SHORT_PIECE_BYTES] for start in range(0, len(piece), _SHORT_PIECE_BYTES))
        else:
            yield piece


def _whole_lines(name: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Cuts the pieces anew at the ends of rows. Each waits for the next, so that an unfinished last line joins it."""
    ready, rest = b"", b""
    for piece in pieces:
        if ready:
            yield ready
        rest += piece
        if b"\r" in rest:
            body = rest.rstrip(b"\r")  # The other half of a line end may be in the next piece.
            ends = rest[len(body) :]
            rest = body.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n") + ends
        end = _last_row_end(rest)
        ready, rest = rest[:end], rest[end:]
        limits.check_size(f"A line of {name}", len(rest), limits.LONGEST_LINE)
    if ready or rest:
        yield ready + rest.replace(b"\r", b"\n")


def _last_row_end(data: bytes) -> int:
    """Finds the place just past the last line end that is outside quotes, unless the quote is a stray one."""
    last = end = data.rfind(b"\n") + 1
    quotes = data.count(b'"', 0, end) if b'"' in data else 0
    for _ in range(limits.MOST_LINES_IN_A_CELL):
        if quotes % 2 == 0:
            return end or last
        start = data.rfind(b"\n", 0, end - 1) + 1
        quotes -= data.count(b'"', start, end)
        end = start
    return last
