"""Finds the legacy code page of text that is not Unicode."""

import re
from collections.abc import Collection

from slurrywatch.tabular.cells import folded

_WINDOWS_PAGES = ("cp1252", "cp1251", "gb18030", "cp932", "cp949", "cp950", "cp1250", "cp1253", "cp1254", "cp1257")
_OTHER_PAGES = ("cp850", "cp437", "cp866", "mac_roman", "koi8_r", "iso8859_2", "cp1255", "cp1256", "cp874")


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
        sample = b"\n".join(foreign[:200] + foreign[200 :: len(foreign) // 200 + 1])[:200_000]
        damaged = sample.decode(errors="replace")
        if len(re.findall("[^\0-\x7f]", damaged)) > 5 * damaged.count("\ufffd"):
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
    words = re.findall(r"[^\W\d_]*[^\W\d_\x00-\x7f][^\W\d_]*", sample.decode("cp1251", "replace"))
    russian = "".join(word for word in words if re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+", word)).lower()
    foreign_bytes = len(re.findall(rb"[\x80-\xff]", sample))
    common = sum(letter in "оеаинтсрвлкмдпу" for letter in russian)
    vowels = sum(letter in "аеиоуыяю" for letter in russian)
    is_russian = (
        len(russian) >= max(0.85 * foreign_bytes, 2) and common >= 0.6 * len(russian) and vowels >= 0.25 * len(russian)
    )
    # GB 2312 has its 3,755 common characters under the first bytes B0 to D7, and punctuation under A1 and A3.
    pairs = re.findall(rb"[\x81-\xfe][\x40-\xfe]?", sample)
    # Two such bytes within a Latin word are accents, as in ROTAÇÃO.
    apart = re.findall(rb"[\x81-\xfe][\x40-\xfe]?", re.sub(rb"(?<=[A-Za-z])[\x80-\xff]{2}(?=[A-Za-z])", b"", sample))
    usual = [pair[0] for pair in apart if re.fullmatch(rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]", pair)]
    may_be_korean = len(usual) > 8 and max(usual) <= 0xC8  # Its syllables end there.
    is_chinese = len(usual) >= max(0.85 * len(pairs), 2) and not may_be_korean
    if is_chinese and is_russian:  # Russian capitals lie where the common characters do.
        is_chinese = len(usual) == len(pairs) and (
            len(russian) < foreign_bytes or len(russian) <= 4 or common < 0.75 * len(russian)
        )
    return "gb18030" if is_chinese else "cp1251" if is_russian else None
