"""Finds the columns that say whether a reading is good, by their content, their place and their name."""

import re
from collections.abc import Collection, Sequence

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.tabular.cells import Row, folded, split_number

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
_GOOD = re.compile(
    r"good.*|ok(?:ay)?|valid[oae]?|gut|gultig|buen[oa]|bon(?:ne)?|bo[am]|buon[oa]|goed|god|bra|hyva|dobr[aye]|iyi|baik"
    r"|хорош.*|норма|достоверн.*|良?好|良|正常|有效|优"
)
_BAD = re.compile(
    r"bad.*|uncertain.*|questionable|suspect|invalid[oae]?|fail.*|fault|error|stale|not?|nicht|nao|не|schlecht|ungultig"
    r"|mal[oa]?|ruim|mauvaise?|incert[oa]|inciert[oa]|dudos[oa]|плох.*|недостоверн.*|ошибка|坏|差|异常|无效|不良|故障"
)
# These are said of machines too.
_VAGUE = re.compile(r"ok(?:ay)?|not?|nicht|nao|не|fail.*|fault|error|норма|正常|异常|故障|ошибка")
_GOOD_IF_NAMED = (
    "true",
    "yes",
    "normal",
    "g",
    "y",
    "si",
    "sim",
    "ja",
    "oui",
    "wahr",
    "verdadero",
    "да",
    "истина",
    "是",
)
_OPC_GOOD = 192
_OPC_UA_BAD = 2**31


def entry_of(cell: str) -> int | str:
    """Gives a code as a number, from decimal or hex, and anything else as folded text."""
    text = folded(cell[:100])
    if match := re.fullmatch(r"(-?[0-9]{1,12})(?:[.,]0*(?:e0)?)?|0x([0-9a-f]{1,8})", text):
        return int(match[1]) if match[1] else int(match[2], 16)
    return text


def says_good(text: str) -> bool:
    """Tells whether the words in a quality column mean good, as "Good (192)" does and "No good data" does not."""
    return _verdict(text) is True or names.letters(text) in _GOOD_IF_NAMED or not text


def flags_faults(name: str) -> bool:
    """Tells whether a column is named so that true means bad, as "Questionable" is."""
    return bool(re.search("questionable|substituted|bad|error|fault|invalid|suspect", names.letters(name)))


def says_bad(text: str) -> bool:
    """Tells whether a remark is a quality's word for bad, and not a sentence that has such a word in it."""
    words = names.words(text)
    return bool(words) and bool(_BAD.fullmatch(words[0])) and len(words) <= 2 and not _VAGUE.fullmatch(words[0])


def _verdict(text: str) -> bool | None:
    """Gives True for words that can only mean good, False for those that mean bad, and None for any others."""
    words = names.words(text)
    if any(map(_BAD.fullmatch, words)):
        return False
    return True if any(map(_GOOD.fullmatch, words)) else None


def _is_plainly_quality(cells: Sequence[str], good: Collection[int | str]) -> bool:
    """Tells whether the content alone shows a quality column: verdicts in words, or the codes of OPC."""
    entries = [entry_of(cell) for cell in cells if cell]
    if any(entry in good for entry in entries if isinstance(entry, str)):
        return True
    verdicts = [entry for entry in entries if isinstance(entry, str) and _verdict(entry) is not None]
    if verdicts:
        telling = any(_verdict(entry) or says_bad(entry) for entry in verdicts)
        return telling and 2 * len(verdicts) > len(entries) and not any(isinstance(entry, int) for entry in entries)
    if "g" in entries and set(entries) <= set("gbuq"):
        return True
    codes = {entry for entry in entries if isinstance(entry, int)}
    if len(codes) < len(set(entries)):
        return False
    good_codes = {code for code in codes if code >= 0 and code & 0xFFFF == _OPC_GOOD}
    if good_codes:  # The others are bad or uncertain, in steps of four.
        return all(code & 0xFFFF < 128 and code % 4 == 0 for code in codes - good_codes)
    return (
        0 in codes
        and len(codes) > 1
        and all(code % 2**16 == 0 and abs(code) >= _OPC_UA_BAD // 2 for code in codes - {0})
    )


def _could_be_quality(cells: Sequence[str]) -> bool:
    """Tells whether a column that is named like a quality holds codes, yes and no, verdicts or nothing."""
    entries = {entry_of(cell) for cell in cells if cell}
    texts = [entry for entry in entries if isinstance(entry, str)]
    if texts:
        return any(says_good(text) or _verdict(text) is False or text == "false" for text in texts)
    return len(entries) <= 4


def _holds_fractions(cells: Sequence[str]) -> bool:
    # A sonar meter's "Flow quality" of 0.8 is a reading, not a code.
    return any(split_number(cell) and re.match(r"\d*[.,]\d*[1-9]", cell) for cell in cells)


def quality_like(header: Row, columns: Sequence[int], sample: Sequence[Row], matcher: TagMatcher) -> list[int]:
    """Lists the columns that look like a quality, the likeliest first. One that the config reads never does."""
    good = {entry_of(str(entry)) for entry in matcher.good_quality}
    ranks = {}
    for column in columns:
        name, cells = names.letters(header[column]), [row[column] for row in sample]
        if name in names.VALUE or matcher.matches(header[column]) or _holds_fractions(cells):
            continue
        last_word = "".join(names.words(header[column])[-1:])
        if name in _NAMES:
            ranks[column] = _NAMES.index(name)
        elif _is_plainly_quality(cells, good):
            ranks[column] = len(_NAMES)
        elif last_word in _NAMES or ((_HINT.search(name) or last_word == "q") and _could_be_quality(cells)):
            ranks[column] = len(_NAMES) + 1
    return sorted(ranks, key=lambda column: ranks[column])


def pair_qualities(
    header: Row, values: list[int], qualities: list[int], sample: Sequence[Row], matcher: TagMatcher
) -> dict[int, int]:
    """Gives each value column of a wide table its quality column: by its name, by its place, or one for all."""
    found: dict[int, int] = {}
    tags = {tuple(names.words(names.tag_name(header[column]).removesuffix(".PV"))): column for column in values}
    for quality in qualities:
        words = tuple(names.words(header[quality]))
        rests = (words[:-1], words[1:], words[:-2], words[2:])  # "FT-101 Quality", "Calidad de FT-101".
        if (owner := next((tags[rest] for rest in rests if rest and rest in tags), None)) is not None:
            found.setdefault(owner, quality)
    good = {entry_of(str(entry)) for entry in matcher.good_quality}
    bare = [c for c in qualities if c not in found.values() and _is_bare(header[c])]
    named = [column for column in values if header[column]] or values
    if len(bare) > 1 and len({re.sub(r"\d", "", names.letters(header[column])) for column in bare}) == 1:
        side = -1 if min(bare) < min(named, default=0) else 1
        return {column: column + side for column in values if column + side in bare} | found
    for quality in bare:
        name, cells = names.letters(header[quality]), [row[quality] for row in sample]
        # Beside several tags, a status may be the pump's, and a lone 192 a reading.
        vague = all(_VAGUE.fullmatch(names.letters(cell)) or split_number(cell) for cell in cells if cell)
        in_words = _is_plainly_quality(cells, good) and (not vague or re.search("^q$|[qk][uvw]?alit|qual", name))
        if in_words and name not in _NAMES and quality - 1 in named and quality < max(named):
            return {quality - 1: quality} | found
        if len(named) == 1 or in_words or (name in _NAMES and name != "status"):
            return dict.fromkeys(named, quality) | found
    return found


def _is_bare(name: str) -> bool:
    """Tells whether a name says quality and no more, or is one word. A spreadsheet may have numbered its repeats."""
    plain = re.sub(r"(?<=[^\W\d_]{4})[ ._]?\d{1,2}$", "", name)
    return names.letters(plain) in _NAMES or (len(plain.split()) <= 1 and not re.search(r"[\d_./]", plain))
