"""From a file's bytes to blocks of whole lines."""

import codecs
import re
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits
from slurrywatch.tabular.cells import folded

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_WINDOWS_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1250", "cp1253", "cp1254", "cp1257")
_OTHER_PAGES = ("cp850", "cp437", "cp866", "mac_roman", "koi8_r", "iso8859_2", "cp1255", "cp1256", "cp874")
_MOST_CONTROL_CHARACTERS = 10  # At the start of a block of text.


def text_blocks(
    name: str, pieces: Iterator[bytes], encoding: str | None = None, expected: Collection[str] = ()
) -> Iterator[str]:
    """Decodes a file into blocks of whole lines, with plain line ends.

    A file with no byte order mark that is not UTF-8 is read in `encoding`, or else in the code page that spells the
    `expected` words, or else in the likeliest.
    """
    first = next(pieces, b"")
    page = _CodePage(encoding, expected)
    for block in _whole_lines(name, _wide_to_utf8(chain([first], pieces), wide_encoding(first))):
        text = page.decode(block).replace("\ufeff", "").replace("\0", "").rstrip("\x1a")
        if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > _MOST_CONTROL_CHARACTERS:
            raise UserError(f"{name} is not a text file. Export the table as CSV, xlsx or Parquet.")
        yield text


def wide_encoding(start: bytes) -> str | None:
    """Names the UTF-16 or UTF-32 encoding of a file that starts so, or gives None for any other."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows by a zero in every other byte.
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    pairs = len(start[:2000]) // 2
    if max(even, odd) > 0.4 * pairs and min(even, odd) < 0.05 * pairs:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _wide_to_utf8(pieces: Iterable[bytes], wide: str | None) -> Iterable[bytes]:
    """Recodes UTF-16 and UTF-32 as UTF-8, in which a line end is one byte, as in every code page."""
    return (text.encode() for text in codecs.iterdecode(pieces, wide, "replace")) if wide else pieces


def _whole_lines(name: str, pieces: Iterable[bytes]) -> Iterator[bytes]:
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


class _CodePage:
    """Decodes the blocks of one file, and keeps to a code page once that has spelt an expected word."""

    def __init__(self, encoding: str | None, expected: Collection[str]) -> None:
        self._settled = encoding
        self._expected = [folded(word) for word in expected if not word.isascii()]

    def decode(self, block: bytes) -> str:
        try:
            return block.decode()
        except UnicodeDecodeError:
            return block.decode(self._settled or self._choose(block), "replace")

    def _choose(self, block: bytes) -> str:
        foreign = [line for line in block.split(b"\n") if not line.isascii()]
        sample = b"\n".join(foreign[:200] + foreign[200 :: len(foreign) // 200 + 1])[:200_000]
        damaged = sample.decode(errors="replace")
        if len(re.findall("[^\0-\x7f]", damaged)) > 5 * damaged.count("\ufffd"):
            return "utf-8"  # With a few damaged bytes.
        hits = {page: self._hits(sample, page) for page in ("utf-8", *_WINDOWS_PAGES, *_OTHER_PAGES)}
        if any(hits.values()):
            self._settled = max(hits, key=lambda page: hits[page])
            return self._settled
        if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xff]){2}", sample):
            return "cp1252"  # Lone accents and signs such as ° and ³, too few for statistics.
        from charset_normalizer import from_bytes

        likeliest = from_bytes(sample, cp_isolation=list(_WINDOWS_PAGES)).best()
        return likeliest.encoding if likeliest else "cp1252"

    def _hits(self, sample: bytes, page: str) -> int:
        text = folded(sample.decode(page, "replace")) if self._expected else ""
        return sum(word in text for word in self._expected)
