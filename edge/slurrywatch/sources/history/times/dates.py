"""The words and numbers around the clock time in a timestamp. A file has few of them, so this is plain Python."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date

from slurrywatch.config.history import DateOrder
from slurrywatch.model.time import DurationMs
from slurrywatch.sources.history.times.zones import offset_of, zone_offsets_ms
from slurrywatch.tabular.cells import LONGEST_VALUE, unaccented

ORDERS: tuple[DateOrder, ...] = ("day_first", "month_first", "year_first")
# English, German, Spanish, Portuguese, French, Italian, Dutch, Swedish and Russian, without accents.
_MONTH_NAMES = (
    "january januar janner enero janeiro janvier gennaio januari января январь",
    "february februar febrero fevereiro fevrier febbraio februari февраля февраль",
    "march marz mrz marzo marco mars maart mrt марта",
    "april abril avril aprile апреля апрель",
    "may mai mayo maio maggio mei maj мая маи",
    "june juni junio junho juin giugno июня июнь",
    "july juli julio julho juillet luglio июля июль",
    "august agosto aout augustus augusti августа",
    "september septiembre setembro septembre settembre сентября сентябрь",
    "october oktober octubre outubro octobre ottobre октября октябрь",
    "november noviembre novembro novembre ноября ноябрь",
    "december dezember diciembre dezembro decembre dicembre декабря декабрь",
)
_MONTHS = {
    name[:size]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for size in range(3, len(name) + 1)
    if name[:size] != "jui"  # Both juin and juillet.
}
MONTH_STARTS = (*(name for name in _MONTHS if len(name) == 3), "jui", "jän", "mär", "fév", "aoû", "déc", "май")
_FILLER = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|st|nd|rd|th|de|at|of|t|uhr|klo?|г|年|月|日|년|월|일")
_HALF_DAY = re.compile(r"(?<![a-z])([ap])\.? ?m\b\.?")
_HALF_DAY_WORDS = {"上午": " am ", "下午": " pm ", "午前": " am ", "午後": " pm ", "오전": " am ", "오후": " pm "}
_OFFSET = re.compile(r"(?:@\s*|\b(?:utc|gmt) ?|\s)([-+])(\d\d?):?(\d\d)?(?![\d/.-])(?:\[.*\]| ?\(.*\))?")


@dataclass(frozen=True)
class WrittenDate:
    """A date as each order would read it; an order that cannot read it is left out."""

    text: str
    dates: dict[DateOrder, date]
    offset_ms: DurationMs | None = None  # East of UTC.
    half_day: str = ""  # "a" or "p".
    dotted: bool = False  # As in 31.01.2025.
    has_year: bool = True

    @property
    def certain(self) -> bool:
        """Whether every order reads it as the same day."""
        return len(self.dates) == len(ORDERS) and len(set(self.dates.values())) == 1


def read_date(text: str, timezone: str, year: int | None) -> WrittenDate:
    """Reads the date, zone and AM or PM in `text`, which has an @ where the clock time stood."""
    words = text[:LONGEST_VALUE].lower()
    for word, english in _HALF_DAY_WORDS.items():
        words = words.replace(word, english)
    words = unaccented(unicodedata.normalize("NFKC", words))
    offset_ms, month = None, None
    if found := _OFFSET.search(words):
        offset_ms = offset_of(*found.groups())
        words = words.replace(found[0], " ")
    half_day = _HALF_DAY.search(words)
    numbers = re.findall("[0-9]+", words)
    for word in re.findall(r"[^\W\d_]+", _HALF_DAY.sub(" ", words)):
        if word in _MONTHS:
            month = _MONTHS[word]
        elif (named := zone_offsets_ms(timezone).get(word)) is not None:
            offset_ms = named if offset_ms is None else offset_ms
        elif not _FILLER.fullmatch(word):
            return WrittenDate(text, {})
    parts = len(numbers) if month is None else len(numbers) + 1
    has_year = parts != 2
    dates = _dates_by_order(numbers if has_year else [*numbers, str(year or 2000)], month)
    dotted = bool(re.search(r"\d\. ?\d+\. ?\d", words))
    return WrittenDate(text, dates, offset_ms, half_day[1] if half_day else "", dotted, has_year)


def _dates_by_order(numbers: list[str], month: int | None) -> dict[DateOrder, date]:
    """Gives the date in each order that can read it. `month` is one that was written as a word."""
    if len(numbers) == 1 and len(numbers[0]) == 8:  # 20250131
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    # Each choice is a year, a month and a day, for one of the ORDERS.
    if month and len(numbers) == 2:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        choices = [(year, str(month), day)] * 3
    elif month is None and len(numbers) == 3:
        a, b, c = numbers
        choices = [(a, b, c)] * 3 if len(a) == 4 else [(c, b, a), (c, a, b), (a, b, c)]
    else:
        return {}
    return {order: found for order, parts in zip(ORDERS, choices, strict=True) if (found := _date(*parts))}


def _date(year: str, month: str, day: str) -> date | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 70 else 1900
    try:
        return date(number, int(month), int(day)) if 1970 <= number < 2100 else None
    except ValueError:
        return None
