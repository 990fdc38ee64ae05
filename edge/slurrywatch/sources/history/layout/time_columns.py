"""Finds the columns that hold time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.parsing.dates import MONTH_STARTS, stated_offset
from slurrywatch.sources.history.parsing.timestamps import plain_numbers
from slurrywatch.tabular.cells import Row

_WORD = rf"(?i:{'|'.join(MONTH_STARTS)})[a-zA-Zçéèû]{{0,7}}\.?"
_DATE = (
    r"(?:^|[ \"'])[0-9]{1,4}[-/.年] ?[0-9]{1,2}[-/.月] ?[0-9]{1,4}(?:$|[^0-9.]|\. )|^[0-9]{1,2}/[0-9]{1,2} [0-9]"
    rf"|(?:^| )[0-9]{{1,4}}[-. /]*(?:de )?{_WORD}[-. /]*(?:de )?[0-9]{{2,4}}(?:$|[ :T,])"
    rf"|{_WORD} +[0-9]{{1,2}}(?:[a-z]{{2}})?,? .*[0-9]{{4}}|^(?:19|20)[0-9]{{6}}[T _]"
)
_CLOCK = r"(?:^|[ T_,-])[0-9]{1,2}:[0-9]{2}"
# Day numbers and epochs. One that a spreadsheet has rounded to 1.74E+12 is useless, so it does not count.
_COUNT = r"^ *(?:(?:[2-7][0-9]{4}|[0-9]{8,19})(?:[.,][0-9]*)?(?:e0)?|[0-9][.,][0-9]{9,}[eE]\+?[0-9]+) *$"
TIME_LIKE = f"{_CLOCK}|{_DATE}|{_COUNT}"
_BARE_CLOCK = r"(?:1899-12-3[01] )?\d\d?[:.]\d\d(?:[:.]\d\d(?:[.,:]\d+)?)?\s*(?:[AaPp]\.? ?[Mm]\.?)?(?: ?[-+Z].*)?"
_MIDNIGHT = r"[ T]0?0:00(?::00(?:\.0+)?)?$"


def is_time_like(cell: str) -> bool:
    return 4 <= len(cell) <= 60 and bool(re.search(TIME_LIKE, cell))


@dataclass(frozen=True)
class Clock:
    """Where a row's time is: in one column, or spread over date, time of day and milliseconds."""

    column: int
    time_of_day: int | None = None
    millis: int | None = None
    day_number: int | None = None  # WinCC's second time column, which settles day and month.
    offset: int | None = None  # Where the column's name states the zone.

    @property
    def columns(self) -> list[int]:
        return [
            column for column in (self.column, self.time_of_day, self.millis, self.day_number) if column is not None
        ]

    def text(self, cells: pl.DataFrame) -> pl.Series:
        day = cells[str(self.column)]
        if self.time_of_day is None:
            return day
        clock = cells[str(self.time_of_day)].str.strip_chars().str.replace("^1899-12-3[01] ", "")
        if day.str.contains(r"^\d{5}$").any():
            fraction = plain_numbers(clock) + _day_share(clock)
            return pl.Series(plain_numbers(day) + fraction).cast(pl.String).set(day.is_null() | clock.is_null(), None)
        return day.str.strip_chars().str.replace(_MIDNIGHT, "") + " " + clock


def _day_share(clock: pl.Series) -> pl.Series:
    parts = (
        clock.str.extract(rf"^(?:\d+:){{{place}}}(\d+)(?::|$)").cast(pl.Float64, strict=False) for place in range(3)
    )
    hours, minutes, seconds = (part.fill_null(0) for part in parts)
    noon = clock.str.contains("(?i)pm").fill_null(False).cast(pl.Float64) * 12
    hours = (hours % 12 + noon).zip_with(clock.str.contains("(?i)[ap]m").fill_null(False), hours)
    return (hours / 24 + minutes / 1440 + seconds / 86400) * clock.str.contains(":").fill_null(False).cast(pl.Float64)


def find_clocks(header: Row, sample: Sequence[Row]) -> list[Clock]:
    """`header` and the rows of `sample` are equally long."""
    filled = [[cell for cell in column if cell] for column in zip(*sample, strict=True)]
    dated = [c for c, cells in enumerate(filled) if _mostly(_DATE, cells) and names.letters(header[c]) not in names.TAG]
    columns = dated or _counting_columns(header, filled)
    clocks = [_clock(column, header, filled) for column in columns]
    timed = [c for c in clocks if c.time_of_day is not None or any(re.search(_CLOCK, v) for v in filled[c.column])]
    clocks = timed or clocks
    # A date that never changes, such as that of the last service, is no clock for the columns beside it.
    moving = [c for c in clocks if len(set(filled[c.column])) > 1 or c.time_of_day is not None]
    return [
        c for c in clocks if c in moving or not moving or names.split_suffix(header[c.column])[1].startswith("time")
    ]


def _mostly(pattern: str, cells: list[str]) -> bool:
    return bool(cells) and 2 * sum(len(cell) <= 60 and bool(re.search(pattern, cell)) for cell in cells) > len(cells)


def _counting_columns(header: Row, filled: list[list[str]]) -> list[int]:
    """A flow of 45000 looks like a day number too, so the name or the place must say that it is time."""
    counting = [column for column, cells in enumerate(filled) if _mostly(_COUNT, cells)]
    named = [column for column in counting if names.is_time_word(header[column])]
    if not named:
        first = next((column for column, cells in enumerate(filled) if cells), None)
        return [c for c in counting if c == first or (first in counting and header[c] == header[counting[0]])]
    partners = {names.split_suffix(name)[0] for name in header if names.split_suffix(name)[1].startswith("value")}
    return [c for c in named if header[c] == header[named[0]] or names.split_suffix(header[c])[0] in partners]


def _clock(column: int, header: Row, filled: list[list[str]]) -> Clock:
    def beside(*words: str) -> int | None:
        return next((c for c, name in enumerate(header) if c != column and names.letters(name) in words), None)

    def holds_clock(other: int) -> bool:
        if not 0 <= other < len(header):
            return False
        named = names.is_time_word(header[other])
        return (
            _mostly(f"^{_BARE_CLOCK}$", filled[other]) if named else _mostly(f"^(?=.*:){_BARE_CLOCK}$", filled[other])
        )

    def holds_fraction(other: int) -> bool:
        fractions = other < len(header) and _mostly(r"^0(?:[.,]\d+)?$", filled[other])
        return fractions and names.is_time_word(header[other]) and _mostly(r"^\d{5}$", filled[column])

    bare = not any(re.search(_CLOCK, re.sub(_MIDNIGHT, "", cell)) for cell in filled[column])
    partners = [other for other in (column + 1, column - 1) if bare and holds_clock(other)]
    time_of_day = partners[0] if partners else column + 1 if holds_fraction(column + 1) else None
    stated = (stated_offset(header[c]) for c in (column, time_of_day) if c is not None)
    offset = next((offset for offset in stated if offset is not None), None)
    return Clock(column, time_of_day, beside("millitm", "millisecond", "milliseconds"), beside("timems"), offset)
