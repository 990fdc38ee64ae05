"""Finds the columns that say whether a reading is good, by their content, their place and their name."""

import re
from collections.abc import Collection, Sequence

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.quality_words import (
    OPC_DA_CODE,
    OPC_DA_GOOD,
    OPC_UA_NOT_GOOD,
    VAGUE,
    entry_of,
    good_or_bad,
    says_bad,
    says_good,
)
from slurrywatch.tabular.cells import Row, split_number

# Whole names that leave no doubt, the likeliest first. The words in other languages are model-made.
_NAMES = (
    *("opcquality", "quality", "dataquality", "qualitycode", "validity", "statuscode", "qualitydetail", "qualitat"),
    *("calidad", "qualidade", "qualite", "qualita", "качество", "质量", "品质", "质量码", "isgood", "good", "status"),
)
# Parts of names that need the content to agree: a state may be the pump's as well as the reading's.
_HINT = re.compile(
    r"[qk][uvw]?alit|qual|calidad|confiden|integrit|valid|stat(?:us|e|o)|estado|etat|zustand|flag|questionable|error|bad"
    r"|качеств|статус|состояни|достоверн|质量|品质|状态|^q[cf]?$"
)
_MOST_CODES = 4  # In the first rows of a column that only its name shows to be a quality.


def _is_plainly_quality(cells: Sequence[str], good: Collection[int | str]) -> bool:
    """Tells whether the content alone shows a quality column: verdicts in words, or the codes of OPC."""
    entries = [entry_of(cell) for cell in cells if cell]
    if any(entry in good for entry in entries if isinstance(entry, str)):
        return True
    verdicts = [entry for entry in entries if isinstance(entry, str) and good_or_bad(entry) is not None]
    if verdicts:
        telling = any(good_or_bad(entry) or says_bad(entry) for entry in verdicts)
        return telling and 2 * len(verdicts) > len(entries) and not any(isinstance(entry, int) for entry in entries)
    if "g" in entries and set(entries) <= set("gbuq"):
        return True
    codes = {entry for entry in entries if isinstance(entry, int)}
    return len(codes) == len(set(entries)) and _are_opc_codes(codes)


def _are_opc_codes(codes: set[int]) -> bool:
    """Tells whether whole numbers are OPC DA's good code and its others, or OPC UA's 0 and its others."""
    good = {code for code in codes if code >= 0 and code & OPC_DA_CODE == OPC_DA_GOOD}
    if good:  # Bad and uncertain codes go from 0 to 124 in steps of four.
        return all(code & OPC_DA_CODE in range(0, 128, 4) for code in codes - good)
    others = codes - {0}
    return 0 in codes and bool(others) and all(code % 2**16 == 0 and abs(code) >= OPC_UA_NOT_GOOD for code in others)


def _could_be_quality(cells: Sequence[str]) -> bool:
    """Tells whether a column that is named like a quality holds codes, yes and no, verdicts or nothing."""
    entries = {entry_of(cell) for cell in cells if cell}
    texts = [entry for entry in entries if isinstance(entry, str)]
    if texts:
        return any(says_good(text) or good_or_bad(text) is False or text == "false" for text in texts)
    return len(entries) <= _MOST_CODES


def _holds_fractions(cells: Sequence[str]) -> bool:
    # A sonar meter's "Flow quality" of 0.8 is a reading, not a code.
    return any(split_number(cell) and re.match(r"\d*[.,]\d*[1-9]", cell) for cell in cells)


def quality_like(header: Row, columns: Sequence[int], sample: Sequence[Row], matcher: TagMatcher) -> list[int]:
    """Lists the columns that look like a quality, the likeliest first. One that the config reads never does."""
    ranks = {}
    for column in columns:
        name, cells = names.letters(header[column]), [row[column] for row in sample]
        if name in names.VALUE or matcher.matches(header[column]) or _holds_fractions(cells):
            continue
        last_word = "".join(names.words(header[column])[-1:])
        if name in _NAMES:
            ranks[column] = _NAMES.index(name)
        elif _is_plainly_quality(cells, matcher.good_quality):
            ranks[column] = len(_NAMES)
        elif last_word in _NAMES or ((_HINT.search(name) or last_word == "q") and _could_be_quality(cells)):
            ranks[column] = len(_NAMES) + 1
    return sorted(ranks, key=lambda column: ranks[column])


def pair_qualities(
    header: Row, values: list[int], qualities: list[int], sample: Sequence[Row], matcher: TagMatcher
) -> dict[int, int]:
    """Gives each value column of a wide table its quality column: by its name, by its place, or one for all."""
    found = _paired_by_name(header, values, qualities)
    bare = [c for c in qualities if c not in found.values() and _is_bare(header[c])]
    named = [column for column in values if header[column]] or values
    if len(bare) > 1 and len({re.sub(r"\d", "", names.letters(header[column])) for column in bare}) == 1:
        # Columns that are headed alike each stand beside their own value, all on the same side.
        side = -1 if min(bare) < min(named, default=0) else 1
        return {column: column + side for column in values if column + side in bare} | found
    for quality in bare:
        name, cells = names.letters(header[quality]), [row[quality] for row in sample]
        # Beside several tags, a status may be the pump's, and a lone 192 a reading.
        vague = all(VAGUE.fullmatch(names.letters(cell)) or split_number(cell) for cell in cells if cell)
        says_quality = re.search("^q$|[qk][uvw]?alit|qual", name)
        in_words = _is_plainly_quality(cells, matcher.good_quality) and (not vague or says_quality)
        follows_one_of_several = quality - 1 in named and quality < max(named)
        if in_words and name not in _NAMES and follows_one_of_several:
            return {quality - 1: quality} | found
        if len(named) == 1 or in_words or (name in _NAMES and name != "status"):
            return dict.fromkeys(named, quality) | found
    return found


def _paired_by_name(header: Row, values: list[int], qualities: list[int]) -> dict[int, int]:
    found: dict[int, int] = {}
    tags = {tuple(names.words(names.tag_name(header[column]).removesuffix(".PV"))): column for column in values}
    for quality in qualities:
        words = tuple(names.words(header[quality]))
        rests = (words[:-1], words[1:], words[:-2], words[2:])  # "FT-101 Quality", "Calidad de FT-101".
        if (owner := next((tags[rest] for rest in rests if rest and rest in tags), None)) is not None:
            found.setdefault(owner, quality)
    return found


def _is_bare(name: str) -> bool:
    """Tells whether a name says quality and no more, or is one word. A spreadsheet may have numbered its repeats."""
    plain = re.sub(r"(?<=[^\W\d_]{4})[ ._]?\d{1,2}$", "", name)
    return names.letters(plain) in _NAMES or (len(plain.split()) <= 1 and not re.search(r"[\d_./]", plain))
