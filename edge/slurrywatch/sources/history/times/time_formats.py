"""The ways to write a time that need no knowledge of the rest of the export, read a whole column at once."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, Times
from slurrywatch.physics.base import Array, Mask
from slurrywatch.tabular.cells import LONGEST_VALUE

UNREAD = -(2**62)  # In place of a time.
YEAR_2100_MS = 4_102_444_800 * SECOND_MS
MIDNIGHT = r"[ T]0?0:00(?::00(?:\.0+)?)?$"
_YEAR_1980_MS = 315_532_800 * SECOND_MS  # From then on, each way to count time has a range of its own.
_DAY_NUMBER_OF_1970 = 25569  # As spreadsheets count.
_ISO_BY_LENGTH = {19: "%Y-%m-%d{}%H:%M:%S", 20: "%Y-%m-%d{}%H:%M:%SZ", 16: "%Y-%m-%d{}%H:%M"}
_CLOCK = r"^(?:(?P<date>.*?)[ T_,-]+)??(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,:](?P<f>\d+))?)?(?P<rest>.*)$"
# Clock times with no colon: 20250131140000, 202501311400, 14.00.00, 14.00, 14时00分00秒 and 14h00.
_RESPELLINGS = {
    r"^((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d)": "$1 $2:$3:$4",
    r"^(20\d{6})[T _]?(\d\d)(\d\d)$": "$1 $2:$3",
    r" ([012]\d)([0-5]\d)([0-5]\d)$": " $1:$2:$3",
    r" (\d\d?)\.(\d\d)\.(\d\d)([.,]\d+)?$": " $1:$2:$3$4",
    r"(\d) (\d\d?)\.(\d\d)$": "$1 $2:$3",
    r"(\d\d?) ?[时時点시h] ?(\d\d) ?[分분m] ?(\d\d) ?[秒초s]?": " $1:$2:$3",
    r"(\d\d?) ?[时時点시h] ?(\d\d) ?[分분]?": " $1:$2",
}


@dataclass(frozen=True)
class Timestamps:
    """A column of times in ms since 1970: in UTC where `zoned`, on the wall clock elsewhere, or UNREAD."""

    time: Times
    zoned: Mask

    @classmethod
    def unread(cls, rows: int) -> "Timestamps":
        """Gives a column in which no time has been read."""
        return cls(np.full(rows, UNREAD), np.zeros(rows, dtype=bool))

    def in_utc(self, timezone: str) -> tuple[Times, Times]:
        """Gives each time's earlier and later meaning, which differ in the hour that the clocks repeat.

        Both are UNREAD in the hour that the clocks skip.
        """
        local = ~self.zoned & (self.time != UNREAD)
        if timezone == "UTC" or not local.any():
            return self.time, self.time
        wall = pl.Series(self.time[local]).cast(pl.Datetime("ms"))
        earlier, later = self.time.copy(), self.time.copy()
        try:
            for result, choice in ((earlier, pl.Series(["earliest"])), (later, pl.Series(["latest"]))):
                placed = wall.dt.replace_time_zone(timezone, ambiguous=choice, non_existent="null")
                result[local] = placed.dt.epoch("ms").fill_null(UNREAD).to_numpy()
        except pl.exceptions.PolarsError:
            raise UserError(f'Files cannot be read in the zone "{timezone}"; name it as "Europe/Oslo" is.') from None
        return earlier, later


def read_plain_iso(cells: pl.Series) -> Timestamps:
    """Reads the commonest ISO forms, many times faster than the general way."""
    example = cells[len(cells) // 2]
    if len(example) not in _ISO_BY_LENGTH or example[4] != "-" or example[10] not in " T":
        return Timestamps.unread(len(cells))
    form = _ISO_BY_LENGTH[len(example)].format(example[10])
    parsed = cells.str.to_datetime(form, time_unit="ms", strict=False, cache=False)
    time = parsed.dt.epoch("ms").fill_null(-1).to_numpy()
    return Timestamps(np.where(time < 0, UNREAD, time), np.full(len(cells), form.endswith("Z")))


def read_counted_times(cells: pl.Series) -> Timestamps:
    """Reads spreadsheet day numbers and WinCC's millionths of them, on the wall clock, and epochs from s to ns."""
    numbers = plain_numbers(cells)
    stamps = Timestamps.unread(len(cells))

    def take(time_ms: Array, *, zoned: bool) -> None:
        fits = (time_ms >= _YEAR_1980_MS) & (time_ms < YEAR_2100_MS)
        stamps.time[fits] = time_ms[fits]
        stamps.zoned[fits] = zoned

    for counts_per_day in (1, 1e6):
        take(np.round((numbers / counts_per_day - _DAY_NUMBER_OF_1970) * 86400) * SECOND_MS, zoned=False)
    for ms_per_count in (1e3, 1, 1e-3, 1e-6):
        take(np.round(numbers * ms_per_count), zoned=True)
    return stamps


def plain_numbers(cells: pl.Series) -> Array:
    """Reads counts with either decimal mark. What is negative or no number gives 0."""
    numbers = cells.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.fill_null(0).fill_nan(0).clip(0, 1e20).to_numpy()


def split_clock_time(cells: pl.Series) -> pl.DataFrame:
    """Splits each cell into `clock_ms`, the time of day, and the `words` around it, with an @ where it stood.

    A bare date is midnight, as spreadsheets write it. An impossible time of day is null.
    """
    text = cells.str.strip_chars(" \t\"'").str.slice(0, LONGEST_VALUE)
    if text.str.contains(r"[^ -~]").any():  # Chinese, Japanese and Korean minutes and seconds get two digits.
        text = text.str.normalize("NFKC").str.replace(r"([日午])(\d\d?:)", "$1 $2")
        text = text.str.replace_all(r"([时時点시分분]) ?(\d[分분秒초])", "${1}0$2")
        text = text.str.replace(r"([分분]) ?(\d[秒초])", "${1}0$2")
    if not text.str.contains(":", literal=True).all():
        for pattern, spelling in _RESPELLINGS.items():
            text = text.str.replace(pattern, spelling)
    hour, minute, second = (pl.col(name).cast(pl.Int64, strict=False) for name in "hms")
    millis = pl.col("f").str.pad_end(3, "0").str.slice(0, 3).cast(pl.Int64, strict=False)
    clock_ms = hour * HOUR_MS + minute * MINUTE_MS + second.fill_null(0) * SECOND_MS + millis.fill_null(0)
    valid = (minute < 60) & (second.fill_null(0) <= 60) & (clock_ms <= DAY_MS)
    parts = text.str.extract_groups(_CLOCK).struct.unnest().with_columns(text=text)
    return parts.select(
        words=(pl.col("date").fill_null("") + "@" + pl.col("rest")).fill_null(pl.col("text")),
        clock_ms=pl.when(pl.col("h").is_null()).then(0).when(valid).then(clock_ms).cast(pl.Int64),
    )


def joined_time_text(day: pl.Series, time_of_day: pl.Series) -> pl.Series:
    """Joins a column of dates or day numbers and a column of times of day into one column of timestamps."""
    clock = time_of_day.str.strip_chars().str.replace("^1899-12-3[01] ", "")  # A spreadsheet's day zero.
    if day.str.contains(r"^\d{5}$").any():
        fraction = plain_numbers(clock) + _share_of_day(clock)  # A cell is one or the other, and the other gives 0.
        return pl.Series(plain_numbers(day) + fraction).cast(pl.String).set(day.is_null() | clock.is_null(), None)
    return day.str.strip_chars().str.replace(MIDNIGHT, "") + " " + clock


def _share_of_day(clock: pl.Series) -> pl.Series:
    """Gives 0.75 for "18:00" or "6:00 PM", and 0 for a cell with no colon."""

    def part(place: int) -> pl.Series:
        return clock.str.extract(rf"^(?:\d+:){{{place}}}(\d+)(?::|$)").cast(pl.Float64, strict=False).fill_null(0)

    def contains(pattern: str) -> pl.Series:
        return clock.str.contains(pattern).fill_null(False)

    from_twelve_hour_clock = part(0) % 12 + 12 * contains("(?i)pm").cast(pl.Float64)
    hours = from_twelve_hour_clock.zip_with(contains("(?i)[ap]m"), part(0))
    return (hours / 24 + part(1) / 1440 + part(2) / 86400).set(~contains(":"), 0)
