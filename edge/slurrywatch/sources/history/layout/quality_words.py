"""What one entry of a quality column says: a code, or words in any of several languages, which are model-made."""

import re
from collections.abc import Iterable

from slurrywatch.sources.history.layout import names
from slurrywatch.tabular.cells import LONGEST_VALUE, folded

OPC_DA_GOOD = 192
OPC_DA_CODE = 0xFFFF  # The bits that hold it. OPC HDA puts its own flags above them.
OPC_UA_NOT_GOOD = 2**30  # OPC UA's uncertain and bad codes start here.
_GOOD = re.compile(
    r"good.*|ok(?:ay)?|valid[oae]?|gut|gultig|buen[oa]|bon(?:ne)?|bo[am]|buon[oa]|goed|god|bra|hyva|dobr[aye]|iyi|baik"
    r"|хорош.*|норма|достоверн.*|良?好|良|正常|有效|优"
)
_BAD = re.compile(
    r"bad.*|uncertain.*|questionable|suspect|invalid[oae]?|fail.*|fault|error|stale|not?|nicht|nao|не|schlecht|ungultig"
    r"|mal[oa]?|ruim|mauvaise?|incert[oa]|inciert[oa]|dudos[oa]|плох.*|недостоверн.*|ошибка|坏|差|异常|无效|不良|故障"
)
# These are said of machines too.
VAGUE = re.compile(r"ok(?:ay)?|not?|nicht|nao|не|fail.*|fault|error|норма|正常|异常|故障|ошибка")
# These mean good only in a column that is known to be a quality.
_YES = ("true", "yes", "normal", "g", "y", "si", "sim", "ja", "oui", "wahr", "verdadero", "да", "истина", "是")


def entry_of(cell: str) -> int | str:
    """Gives a code as a number, from decimal or hex, and anything else as folded text."""
    text = folded(cell[:LONGEST_VALUE])
    if match := re.fullmatch(r"(-?[0-9]{1,12})(?:[.,]0*(?:e0)?)?|0x([0-9a-f]{1,8})", text):
        return int(match[1]) if match[1] else int(match[2], 16)
    return text


def entries_of(listed: Iterable[int | str]) -> set[int | str]:
    """Gives the config's `good_quality` as `entry_of` gives cells."""
    return {entry_of(str(entry)) for entry in listed}


def says_good(text: str) -> bool:
    """Tells whether the words in a quality column mean good, as "Good (192)" does and "No good data" does not."""
    return good_or_bad(text) is True or names.letters(text) in _YES or not text


def flags_faults(name: str) -> bool:
    """Tells whether a column is named so that true means bad, as "Questionable" is."""
    return bool(re.search("questionable|substituted|bad|error|fault|invalid|suspect", names.letters(name)))


def says_bad(text: str) -> bool:
    """Tells whether a remark is a quality's word for bad, and not a sentence that has such a word in it."""
    words = names.words(text)
    return bool(words) and bool(_BAD.fullmatch(words[0])) and len(words) <= 2 and not VAGUE.fullmatch(words[0])


def good_or_bad(text: str) -> bool | None:
    """Gives True for words that can only mean good, False for those that mean bad, and None for any others."""
    words = names.words(text)
    if any(map(_BAD.fullmatch, words)):
        return False
    return True if any(map(_GOOD.fullmatch, words)) else None
