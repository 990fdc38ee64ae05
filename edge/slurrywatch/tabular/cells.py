"""What the text of one cell may mean. The patterns serve both Python and polars."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TypeAlias

Row: TypeAlias = list[str]

# Only so many characters are searched, so that a huge cell cannot stall a pattern.
LONGEST_NAME = 300
LONGEST_VALUE = 100  # A number, a time or a quality.

_EXPONENT = "(?:[eE][-+]?[0-9]+)?"
_FIRST = "[1-9][0-9]{0,2}"  # The digits before the first thousands separator.
NUMBER_AND_UNIT = rf"^(?P<number>[-+]?[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?{_EXPONENT}) ?(?P<unit>[^-+.,:/ 0-9].*)?$"
# By decimal mark. A number such as 1,234 fits both.
NUMBER_WITH = {
    ".": rf"^[-+]?(?:{_FIRST}(?:[, '][0-9]{{2,3}})*[, '][0-9]{{3}}(?:\.[0-9]*)?|[0-9]*(?:\.[0-9]*)?{_EXPONENT})$",
    ",": rf"^[-+]?(?:{_FIRST}(?:[. '][0-9]{{3}})+(?:,[0-9]*)?|[0-9]*(?:,[0-9]*)?{_EXPONENT})$",
}
THOUSANDS_WITH = {".": "[, ']", ",": "[. ']"}
_LONGEST_QUOTE = 80
_BRACKETED = re.compile(r"(.*?)\s*(?:\(((?:[^()]|\(\w+\))*)\)|\[([^\[\]]*)\])", re.S)


def tidy(text: str) -> str:
    """Removes odd spaces, full-width digits and other differences that nobody sees."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\u200b", "").split())


def folded(text: str) -> str:
    """Tidies a name and drops its case, for comparing it with others."""
    return tidy(text).casefold()


def unaccented(text: str) -> str:
    """Drops accents, which exports keep or lose at will: "Vazão" gives "Vazao"."""
    if text.isascii():
        return text
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", bare)


def quoted(text: str) -> str:
    """Quotes text for a message: short, on one line, and harmless to a terminal."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:_LONGEST_QUOTE])
    return f'"{shown}..."' if len(text) > _LONGEST_QUOTE else f'"{shown}"'


def shortened_list(items: Sequence[str], most: int) -> str:
    """Lists the first few items for a message, with dots if there are more."""
    return ", ".join([*items[:most], "..."] if len(items) > most else items)


def split_brackets(name: str) -> tuple[str, str]:
    """Splits off brackets at the end: "Flow (m3/h)" gives "Flow" and "m3/h"."""
    match = _BRACKETED.fullmatch(name) if len(name) < LONGEST_NAME and name.endswith((")", "]")) else None
    return (match[1], match[2] or match[3] or "") if match else (name, "")


def split_number(cell: str) -> tuple[str, str] | None:
    """Splits a number from its unit: "12,5 kW" gives "12,5" and "kW". Other text gives None."""
    match = re.match(NUMBER_AND_UNIT, tidy(cell[:LONGEST_VALUE]).replace("−", "-"))
    return (match["number"], match["unit"] or "") if match else None


def number_with(mark: str, text: str) -> float | None:
    """Reads a number with that decimal mark, or gives None if it cannot be read so."""
    if not re.match(NUMBER_WITH[mark], text):
        return None
    return float(re.sub(THOUSANDS_WITH[mark], "", text).replace(",", "."))


def decimal_marks(numbers: Iterable[str]) -> set[str]:
    """Gives the marks with which all of the numbers can be read."""
    texts = list(numbers)
    return {mark for mark in NUMBER_WITH if all(number_with(mark, text) is not None for text in texts)}
