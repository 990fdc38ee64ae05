"""Reads columns of timestamps, however they are written."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Self

import numpy as np
import polars as pl

from slurrywatch.config.history import DateOrder, HistoryConfig, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, Times
from slurrywatch.physics.base import Array, Mask
from slurrywatch.sources.history.parsing.date_order import DateEvidence
from slurrywatch.sources.history.parsing.dates import ORDERS, Written, read_date
from slurrywatch.tabular.cells import quoted

UNREAD = -(2**62)
SERIAL_OF_1970 = 25569
_END = 4_102_444_800 * SECOND_MS  # The year 2100.
_EARLIEST_NUMBER = 315_532_800 * SECOND_MS  # 1980. From then on, each way to count time has a range of its own.
_ISO = {19: "%Y-%m-%d{}%H:%M:%S", 20: "%Y-%m-%d{}%H:%M:%SZ", 16: "%Y-%m-%d{}%H:%M"}
_CLOCK = r"^(?:(?P<date>.*?)[ T_,-]+)??(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,:](?P<f>\d+))?)?(?P<rest>.*)$"
_RESPELLINGS = {
    r"^((?:19|20)\d{6})[T _]?(\d\d)(\d\d)(\d\d)": "$1 $2:$3:$4",
    r"^(20\d{6})[T _]?(\d\d)(\d\d)$": "$1 $2:$3",
    r" (\d\d?)\.(\d\d)\.(\d\d)([.,]\d+)?$": " $1:$2:$3$4",
    r"(\d) (\d\d?)\.(\d\d)$": "$1 $2:$3",
}


@dataclass(frozen=True)
class Stamps:
    """`time` is in ms since 1970: in UTC where `zoned`, on the wall clock elsewhere, and UNREAD where unreadable."""

    time: Times
    zoned: Mask

    def __getitem__(self, rows: Mask | Times) -> Self:
        return type(self)(self.time[rows], self.zoned[rows])

    def in_utc(self, timezone: str) -> tuple[Times, Times]:
        """The earlier and the later meaning, which differ in the hour that the clocks repeat.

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


@dataclass
class TimeReader:
    """Reads one file's timestamps piece by piece, with the likeliest date order so far unless one is `fixed`."""

    evidence: DateEvidence
    settings: HistoryConfig
    timezone: str
    fixed: DateOrder | None = None
    orders_used: set[DateOrder] = field(default_factory=set)
    _months_without_year: set[int] = field(default_factory=set)

    def read(self, cells: pl.Series) -> Stamps:
        time, zoned = np.full(len(cells), UNREAD), np.zeros(len(cells), dtype=bool)
        left = np.flatnonzero(cells.is_not_null().to_numpy())
        for attempt in (_plain_iso, _numbers, self._any_form):
            if len(left):
                found = attempt(cells if len(left) == len(cells) else cells.gather(left))
                time[left], zoned[left] = found.time, found.zoned
                left = left[found.time == UNREAD]
        return Stamps(np.where((time >= 0) & (time < _END), time, UNREAD), zoned)

    def _any_form(self, cells: pl.Series) -> Stamps:
        parts = _split_clock(cells)
        days = parts.group_by("words", maintain_order=True).agg(
            first=pl.col("clock").min(),
            last=pl.col("clock").max(),
            first12=(pl.col("clock") % (12 * HOUR_MS)).min(),
            last12=(pl.col("clock") % (12 * HOUR_MS)).max(),
        )
        dates = [self._note(*row) for row in days.iter_rows()]
        order = self.fixed or self.evidence.likeliest(self.settings.date_order)
        if any(written.dates and not written.certain for written in dates):
            self.orders_used.add(order)
        meanings = pl.DataFrame(
            [(w.text, _midnight(w, order), w.offset, {"a": 0, "p": 12 * HOUR_MS}.get(w.half_day)) for w in dates],
            schema={"words": pl.String, "midnight": pl.Int64, "offset": pl.Int64, "noon": pl.Int64},
            orient="row",
        )
        clock, offset = pl.col("clock"), pl.col("offset")
        clock = pl.when(clock < 13 * HOUR_MS).then(clock % (12 * HOUR_MS) + pl.col("noon")).fill_null(clock)
        found = parts.join(meanings, on="words", how="left", maintain_order="left").select(
            time=(pl.col("midnight") + clock - offset.fill_null(0)).fill_null(UNREAD), zoned=offset.is_not_null()
        )
        return Stamps(found["time"].to_numpy(), found["zoned"].to_numpy())

    def _note(self, words: str, first: int | None, last: int, first12: int, last12: int) -> Written:
        written = read_date(words, self.timezone, self.settings.year)
        if first is None or not written.dates or (not written.has_year and "@" not in words):
            return Written(words, {})
        if not written.has_year:
            self._check_year(written)
        noon = 12 * HOUR_MS * (written.half_day == "p")
        self.evidence.add(written, *((first12 + noon, last12 + noon) if written.half_day else (first, last)))
        return written

    def _check_year(self, written: Written) -> None:
        name, shown = self.evidence.name, quoted(written.text.split("@")[0])
        if self.settings.year is None:
            raise SettingNeededError("year", f"{name}: the date {shown} has no year.", "2025, or whichever it was")
        if len(months := {day.month for day in written.dates.values()}) == 1:
            self._months_without_year |= months
        if self._months_without_year >= {1, 12}:
            raise UserError(f"{name} runs over New Year, but its dates have no year. Export it with the year.")


def _midnight(written: Written, order: DateOrder) -> int | None:
    return (written.dates[order] - date(1970, 1, 1)).days * DAY_MS if order in written.dates else None


def _plain_iso(cells: pl.Series) -> Stamps:
    """The commonest forms, many times faster than the general way."""
    example = cells[len(cells) // 2]
    if len(example) not in _ISO or example[4] != "-" or example[10] not in " T":
        return Stamps(np.full(len(cells), UNREAD), np.zeros(len(cells), dtype=bool))
    form = _ISO[len(example)].format(example[10])
    time = cells.str.to_datetime(form, time_unit="ms", strict=False, cache=False).dt.epoch("ms").fill_null(-1)
    return Stamps(np.where(time.to_numpy() < 0, UNREAD, time.to_numpy()), np.full(len(cells), form.endswith("Z")))


def plain_numbers(cells: pl.Series) -> Array:
    numbers = cells.str.strip_chars().str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    return numbers.fill_null(0).fill_nan(0).clip(0, 1e20).to_numpy()


def _numbers(cells: pl.Series) -> Stamps:
    """Spreadsheet day numbers and WinCC's millionths of them, on the wall clock; epochs from s to ns, in UTC."""
    numbers = plain_numbers(cells)
    time, zoned = np.full(len(cells), UNREAD), np.zeros(len(cells), dtype=bool)
    serials = [(np.round((numbers / scale - SERIAL_OF_1970) * 86400) * SECOND_MS, False) for scale in (1, 1e6)]
    for meaning, in_utc in serials + [(np.round(numbers * scale), True) for scale in (1e3, 1, 1e-3, 1e-6)]:
        fits = (meaning >= _EARLIEST_NUMBER) & (meaning < _END)
        time[fits], zoned[fits] = meaning[fits], in_utc
    return Stamps(time, zoned)


def _split_clock(cells: pl.Series) -> pl.DataFrame:
    """The time of day in ms, and the words around it. A bare date is midnight, as spreadsheets write it."""
    text = cells.str.strip_chars(" \t\"'").str.slice(0, 100)
    if text.str.contains(r"[^ -~]").any():
        text = text.str.normalize("NFKC")
    if not text.str.contains(":", literal=True).all():
        for pattern, spelling in _RESPELLINGS.items():
            text = text.str.replace(pattern, spelling)
    hour, minute, second = (pl.col(name).cast(pl.Int64, strict=False) for name in "hms")
    fraction = pl.col("f").str.pad_end(3, "0").str.slice(0, 3).cast(pl.Int64, strict=False)
    clock = hour * HOUR_MS + minute * MINUTE_MS + second.fill_null(0) * SECOND_MS + fraction.fill_null(0)
    valid = (minute < 60) & (second.fill_null(0) <= 60) & (clock <= DAY_MS)
    return (
        text.str.extract_groups(_CLOCK)
        .struct.unnest()
        .with_columns(text=text)
        .select(
            words=(pl.col("date").fill_null("") + "@" + pl.col("rest")).fill_null(pl.col("text")),
            clock=pl.when(pl.col("h").is_null()).then(0).when(valid).then(clock).cast(pl.Int64),
        )
    )


def order_by_day_numbers(cells: pl.Series, day_numbers: pl.Series, reader: TimeReader) -> DateOrder | None:
    """The one order, if any, under which the timestamps agree with a second column that counts days."""
    step = len(cells) // 200 + 1
    counted, fitting = _numbers(day_numbers.gather_every(step)).time, []
    for order in ORDERS:
        trial = TimeReader(DateEvidence(reader.evidence.name), reader.settings, reader.timezone, order)
        if np.sum(
            (np.abs(trial.read(cells.gather_every(step)).time - counted) < DAY_MS) & (counted != UNREAD)
        ) > 0.9 * len(counted):
            fitting.append(order)
    return fitting[0] if len(fitting) == 1 else None


def parse_times(cells: Sequence[str], name: str, settings: HistoryConfig, timezone: str) -> list[int | None]:
    """A small table's timestamps in ms since 1970 UTC; None for a cell that is not one.

    A bare date is its local midnight. A time that the clocks repeat is the earlier one, and one that they skip moves
    on an hour. Raises UserError, beginning with `name`, if day and month cannot be told apart.
    """
    reader = TimeReader(DateEvidence(name), settings, timezone)
    column = pl.Series([cell.strip() or None for cell in cells], dtype=pl.String)
    reader.read(column)
    reader.fixed = reader.evidence.settle(settings.date_order)
    stamps = reader.read(column)
    moved = Stamps(np.where(stamps.time == UNREAD, UNREAD, stamps.time + HOUR_MS), stamps.zoned)
    pairs = zip(stamps.in_utc(timezone)[0].tolist(), moved.in_utc(timezone)[0].tolist(), strict=True)
    return [next((time for time in pair if time != UNREAD), None) for pair in pairs]
