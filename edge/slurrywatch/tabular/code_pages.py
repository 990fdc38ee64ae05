"""Finds the legacy code page of text that is not Unicode."""

import re
from collections.abc import Collection

from slurrywatch.tabular.cells import folded

_WINDOWS_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1250", "cp1253", "cp1254", "cp1257")
_OTHER_PAGES = ("cp850", "cp437", "cp866", "mac_roman", "koi8_r", "iso8859_2", "cp1255", "cp1256", "cp874")
_SAMPLE_LINES = 200  # From the start of a block, and as many again from all over it.
_SAMPLE_BYTES = 200_000
_DAMAGED_SHARE = 0.2  # Of the characters beyond ASCII.
_NEARLY_ALL = 0.85
_DOUBLE_BYTE = rb"[\x81-\xfe][\x40-\xfe]?"
_LAST_KOREAN_BYTE = 0xC8  # The highest first byte of a syllable.


class CodePage:
    """Decodes the blocks of one file, and keeps to a code page once that has spelt an expected word."""

    def __init__(self, encoding: str | None, expected: Collection[str]) -> None:
        self._settled = encoding
        self._expected = [folded(word) for word in expected if not word.isascii()]

    def decode(self, block: bytes) -> str:
        """Gives a block as text: as UTF-8 if it is valid so."""
        try:
            return block.decode()
        except UnicodeDecodeError:
            return block.decode(self._settled or self._choose(block), "replace")

    def _choose(self, block: bytes) -> str:
        foreign = [line for line in block.split(b"\n") if not line.isascii()]
        first, rest = foreign[:_SAMPLE_LINES], foreign[_SAMPLE_LINES :: len(foreign) // _SAMPLE_LINES + 1]
        sample = b"\n".join(first + rest)[:_SAMPLE_BYTES]
        as_utf8 = sample.decode(errors="replace")
        if as_utf8.count("\ufffd") < _DAMAGED_SHARE * len(re.findall("[^\0-\x7f]", as_utf8)):
            return "utf-8"  # With a few damaged bytes.
        hits = {page: self._hits(sample, page) for page in ("utf-8", *_WINDOWS_PAGES, *_OTHER_PAGES)}
        if any(hits.values()):
            self._settled = max(hits, key=lambda page: hits[page])
            return self._settled
        if page := _by_common_letters(sample):
            return page
        if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f][\x40-\xff]){2}", sample):
            return "cp1252"  # Lone accents and signs such as ° and ³, too few for statistics.
        from charset_normalizer import from_bytes

        likeliest = from_bytes(sample, cp_isolation=list(_WINDOWS_PAGES)).best()
        return likeliest.encoding if likeliest else "cp1252"

    def _hits(self, sample: bytes, page: str) -> int:
        text = folded(sample.decode(page, "replace")) if self._expected else ""
        return sum(word in text for word in self._expected)


def _by_common_letters(sample: bytes) -> str | None:
    """Knows Russian and Chinese by their commonest letters, where a few words are too few for statistics."""
    foreign_bytes = len(re.findall(rb"[\x80-\xff]", sample))
    letters = _russian_letters(sample)
    common = sum(letter in "оеаинтсрвлкмдпу" for letter in letters) / max(len(letters), 1)
    vowels = sum(letter in "аеиоуыяю" for letter in letters) / max(len(letters), 1)
    is_russian = len(letters) >= max(_NEARLY_ALL * foreign_bytes, 2) and common >= 0.6 and vowels >= 0.25

    characters = len(re.findall(_DOUBLE_BYTE, sample))
    first_bytes = _common_chinese(sample)
    may_be_korean = len(first_bytes) > 8 and max(first_bytes) <= _LAST_KOREAN_BYTE
    is_chinese = len(first_bytes) >= max(_NEARLY_ALL * characters, 2) and not may_be_korean

    if is_chinese and is_russian:  # Russian capitals lie where the common characters do.
        surely_russian = len(letters) == foreign_bytes and len(letters) > 4 and common >= 0.75
        is_chinese = len(first_bytes) == characters and not surely_russian
    if is_chinese:
        return "gb18030"
    return "cp1251" if is_russian else None


def _russian_letters(sample: bytes) -> str:
    """Gives, in lower case, the letters of the words that are wholly Russian when read as cp1251."""
    words = re.findall(r"[^\W\d_]*[^\W\d_\x00-\x7f][^\W\d_]*", sample.decode("cp1251", "replace"))
    return "".join(word for word in words if re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+", word)).lower()


def _common_chinese(sample: bytes) -> list[int]:
    """Gives the first byte of each of GB 2312's 3,755 common characters (B0 to D7) and punctuation (A1 to A3)."""
    without_accents = re.sub(rb"(?<=[A-Za-z])[\x80-\xff]{2}(?=[A-Za-z])", b"", sample)  # As in ROTAÇÃO.
    pairs = re.findall(_DOUBLE_BYTE, without_accents)
    return [pair[0] for pair in pairs if re.fullmatch(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", pair)]
