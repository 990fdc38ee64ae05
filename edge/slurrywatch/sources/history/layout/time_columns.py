"""Finds the columns that hold time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.clock_columns import half_day_column, zone_column
from slurrywatch.sources.history.times.dates import MONTH_STARTS
from slurrywatch.sources.history.times.time_formats import MIDNIGHT
from slurrywatch.sources.history.times.zones import StatedZone, zone_in
from slurrywatch.tabular.cells import Row

_MONTH = rf"(?i:{'|'.join(MONTH_STARTS)})[a-zA-Zçéèûа-я]{{0,7}}\.?"
_DATE_FORMS = (
    r"(?:^|[ \"'])[0-9]{1,4}[-/.年년] ?[0-9]{1,2}[-/.月월] ?[0-9]{1,4}(?:$|[^0-9.]|\. )",  # 2025-01-31, 31.1.25
    r"^(?:[0-9]{1,2} [0-9]{1,2} (?:19|20)[0-9]{2}|(?:19|20)[0-9]{2} [0-9]{1,2} [0-9]{1,2})(?:$| )",  # 31 01 2025
    r"^[0-9]{1,2} [0-9]{1,2} [0-9]{2} +[0-9]{1,2}:",  # 31 01 25 14:00
    r"^[0-9]{1,2}/[0-9]{1,2} [0-9]",  # 1/31 14:00
    rf"(?:^| )[0-9]{{1,4}}[-. /]*(?:de )?{_MONTH}[-. /]*(?:de )?[0-9]{{2,4}}(?:$|[ :T,])",  # 31-Jan-25
    rf"{_MONTH} +[0-9]{{1,2}}(?:[a-z]{{2}})?,? .*[0-9]{{4}}",  # January 31st, 2025
    r"^(?:19|20)[0-9]{6}[T _]",  # 20250131T1400
)
_DATE = "|".join(_DATE_FORMS)
_CLOCK = r"(?:^|[ T_,日午]|[0-9]-)[0-9]{1,2}(?::[0-9]{2}|[时時点시] ?[0-9]|h[0-9]{2})"
# Day numbers and epochs. One that a spreadsheet has rounded to 1.74E+12 is useless, so it does not count.
_COUNT = r"^ *(?:(?:[2-7][0-9]{4}|[0-9]{8,19})(?:[.,][0-9]*)?(?:e0)?|[0-9][.,][0-9]{9,}[eE]\+?[0-9]+) *$"
TIME_LIKE = f"{_CLOCK}|{_DATE}|{_COUNT}"
_BARE_CLOCK = (
    r"(?:1899-12-3[01] |[上下]午 ?)?\d\d?[:.时時h]\d\d(?:[:.分]\d\d(?:[.,:]\d+)?)?[分秒]?\s*"
    r"(?:[AaPp]\.? ?[Mm]\.?)?(?: ?[-+Z].*)?"
)
_BARE_CLOCK_WITH_COLON = f"^(?=.*[:时時]){_BARE_CLOCK}$"
_ANY_BARE_CLOCK = rf"^{_BARE_CLOCK}$|^[012]\d[0-5]\d[0-5]\d$"
_YEAR_MONTH_DAY = (
    ("year", "yyyy", "ano", "jahr", "annee", "год", "年"),
    ("month", "mes", "monat", "mois", "месяц", "月"),
    ("day", "dd", "dia", "tag", "jour", "день", "日"),
)
_HOUR = ("hour", "hr", "hh", "hora", "stunde", "heure", "час", "时", "小时")
_MINUTE = ("minute", "min", "mm", "minuto", "минута", "分", "分钟")
_SHORTEST_TIME = 4  # Characters.
_LONGEST_TIME = 60


def is_time_like(cell: str) -> bool:
    """Tells whether a cell looks like a date, a clock time, or a number that counts time."""
    return _SHORTEST_TIME <= len(cell) <= _LONGEST_TIME and bool(re.search(TIME_LIKE, cell))


@dataclass(frozen=True)
class TimeColumns:
    """Where a row's time is: in one column, or spread over date, time of day and milliseconds."""

    column: int
    time_of_day: int | None = None
    millis: int | None = None
    day_number: int | None = None  # WinCC's second time column, which settles day and month.
    month_and_day: tuple[int, ...] = ()  # Where `column` holds only the year.
    half_day: int | None = None  # AM or PM.
    in_hours: bool = False  # The time of day is a whole hour, perhaps with a column of minutes.
    minute: int | None = None
    zone_column: int | None = None
    zone: StatedZone | None = None  # As the heading states it.

    @property
    def columns(self) -> list[int]:
        """The numbers of all these columns."""
        clock = (self.time_of_day, self.minute, self.half_day, self.millis)
        columns = (self.column, *clock, self.day_number, self.zone_column, *self.month_and_day)
        return [column for column in columns if column is not None]


def find_time_columns(header: Row, sample: Sequence[Row]) -> list[TimeColumns]:
    """Finds each time that a row has; some tables have one per tag. `header` and the rows are equally long."""
    filled = [[cell for cell in column if cell] for column in zip(*sample, strict=True)]
    dated = [c for c, cells in enumerate(filled) if _mostly(_DATE, cells) and names.letters(header[c]) not in names.TAG]
    if not dated and (parts := date_parts(header)):
        return [replace(_with_partners(parts[0], header, filled), month_and_day=tuple(parts[1:]))]
    found = [_with_partners(column, header, filled) for column in dated or _counting_columns(header, filled)]

    def has_time_of_day(time: TimeColumns) -> bool:
        return time.time_of_day is not None or any(re.search(_CLOCK, cell) for cell in filled[time.column])

    def changes(time: TimeColumns) -> bool:
        return time.time_of_day is not None or len(set(filled[time.column])) > 1

    def belongs_to_a_tag(time: TimeColumns) -> bool:
        return names.split_suffix(header[time.column])[1].startswith("time")

    found = [time for time in found if has_time_of_day(time)] or found
    if not any(map(changes, found)):
        return found
    # A date that never changes, such as that of the last service, is not the time of the columns beside it.
    return [time for time in found if changes(time) or belongs_to_a_tag(time)]


def date_parts(header: Row) -> list[int]:
    """Gives the columns of the year, the month and the day, if a header names all three."""
    parts = [column for words in _YEAR_MONTH_DAY if (column := names.column_named(header, words)) is not None]
    return parts if len(parts) == len(_YEAR_MONTH_DAY) else []


def has_time(row: Row, parts: Sequence[int]) -> bool:
    """Tells whether a row has a cell that looks like a time, or numbers in the columns of a date's `parts`."""
    in_parts = bool(parts) and all(part < len(row) and row[part].isdecimal() for part in parts)
    return in_parts or any(map(is_time_like, row))


def preferred_time(times: Sequence[TimeColumns]) -> TimeColumns:
    """Chooses among columns that give the same time: one with a stated zone, or else the first."""
    return next((time for time in times if time.zone and time.zone.offset_ms is not None), times[0])


def _mostly(pattern: str, cells: list[str]) -> bool:
    matches = sum(len(cell) <= _LONGEST_TIME and bool(re.search(pattern, cell)) for cell in cells)
    return matches > len(cells) / 2


def _counting_columns(header: Row, filled: list[list[str]]) -> list[int]:
    """Finds day numbers and epochs. A flow of 45000 looks like one too, so the name or the place must say time."""
    counting = [column for column, cells in enumerate(filled) if _mostly(_COUNT, cells)]
    named = [column for column in counting if names.is_time_word(header[column])]
    if not named:
        first = next((column for column, cells in enumerate(filled) if cells), None)
        return [c for c in counting if c == first or (first in counting and header[c] == header[counting[0]])]
    tags = {stem for stem, suffix in map(names.split_suffix, header) if suffix.startswith("value")}
    return [c for c in named if header[c] == header[named[0]] or names.split_suffix(header[c])[0] in tags]


def _with_partners(column: int, header: Row, filled: list[list[str]]) -> TimeColumns:
    """Adds to a column of dates or timestamps the other columns that complete its time."""

    def other_named(*words: str) -> int | None:
        return next((c for c, name in enumerate(header) if c != column and names.letters(name) in words), None)

    time_of_day = _time_of_day_column(column, header, filled)
    hour = other_named(*_HOUR)
    in_hours = (
        time_of_day is None and _dates_only(filled[column]) and hour is not None and _mostly(r"^\d\d?$", filled[hour])
    )
    stated = (zone_in(header[c]) for c in (column, time_of_day) if c is not None)
    nearest_first = sorted(range(len(header)), key=lambda other: abs(other - column - 1))
    return TimeColumns(
        column,
        hour if in_hours else time_of_day,
        millis=other_named("millitm", "millisecond", "milliseconds"),
        day_number=other_named("timems"),
        half_day=half_day_column(header, filled, nearest_first, filled[column if time_of_day is None else time_of_day]),
        in_hours=in_hours,
        minute=other_named(*_MINUTE) if in_hours else None,
        zone_column=None if zone_in(header[column]) else zone_column(header, filled, nearest_first),
        zone=next(filter(None, stated), None),
    )


def _dates_only(cells: list[str]) -> bool:
    return not any(re.search(_CLOCK, re.sub(MIDNIGHT, "", cell)) for cell in cells)


def _time_of_day_column(column: int, header: Row, filled: list[list[str]]) -> int | None:
    """Finds clock times beside bare dates, or fractions of a day after day numbers."""
    after, before = column + 1, column - 1
    further = sorted(range(len(header)), key=lambda other: (not names.is_time_word(header[other]), abs(other - after)))
    others = [other for other in (after, before, *further) if 0 <= other < len(header) and other != column]
    if _dates_only(filled[column]):
        for other in others:
            # 14.30 and 143000 may as well be readings, so they need a name that says time.
            is_named = names.is_time_word(header[other]) and other in (after, before)
            if _mostly(_ANY_BARE_CLOCK if is_named else _BARE_CLOCK_WITH_COLON, filled[other]):
                return other
    fractions_follow = after < len(header) and _mostly(r"^0(?:[.,]\d+)?$", filled[after])
    if fractions_follow and names.is_time_word(header[after]) and _mostly(r"^\d{5}$", filled[column]):
        return after
    return None
