"""Reads an export's timestamps, however they are written, and learns the order of its dates on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import polars as pl

from slurrywatch.config.history import DateOrder, HistoryConfig, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, HOUR_MS, DurationMs, TimeMs
from slurrywatch.sources.history.times.date_order import DateEvidence
from slurrywatch.sources.history.times.dates import ORDERS, WrittenDate, read_date
from slurrywatch.sources.history.times.time_formats import (
    UNREAD,
    YEAR_2100_MS,
    Timestamps,
    read_counted_times,
    read_plain_iso,
    split_clock_time,
)
from slurrywatch.tabular.cells import quoted

_HALF_DAY_MS = 12 * HOUR_MS
_HALF_DAY_STARTS_MS = {"a": 0, "p": _HALF_DAY_MS}
_ROWS_TO_COMPARE = 200
_AGREEING_SHARE = 0.9


@dataclass
class TimeReader:
    """Reads one export's timestamps piece by piece, in the likeliest date order so far unless one is fixed."""

    evidence: DateEvidence
    settings: HistoryConfig
    timezone: str
    fixed_order: DateOrder | None = None
    orders_used: set[DateOrder] = field(default_factory=set)
    _months_without_year: set[int] = field(default_factory=set)

    def read(self, cells: pl.Series) -> Timestamps:
        """Reads a column, trying the quick forms first. A time outside 1970 to 2099 stays UNREAD."""
        stamps = Timestamps.unread(len(cells))
        filled = cells.is_not_null().to_numpy()
        for read_form in (read_plain_iso, read_counted_times, self._read_any_form):
            left = filled & (stamps.time == UNREAD)
            if not left.any():
                break
            found = read_form(cells if left.all() else cells.filter(pl.Series(left)))
            stamps.time[left] = found.time
            stamps.zoned[left] = found.zoned
            if read_form in (read_plain_iso, read_counted_times):
                self.evidence.add_converted(found)
        stamps.time[(stamps.time < 0) | (stamps.time >= YEAR_2100_MS)] = UNREAD
        return stamps

    def learn_order(self, cells: pl.Series, day_numbers: pl.Series) -> None:
        """Learns the one order, if any, under which the timestamps agree with a second column that counts days."""
        if self.evidence.known is not None:
            return
        stride = len(cells) // _ROWS_TO_COMPARE + 1
        counted = read_counted_times(day_numbers.gather_every(stride)).time
        fitting = []
        for order in ORDERS:
            trial = TimeReader(DateEvidence(self.evidence.name), self.settings, self.timezone, order)
            written = trial.read(cells.gather_every(stride)).time
            agrees = (np.abs(written - counted) < DAY_MS) & (counted != UNREAD)
            if agrees.sum() > _AGREEING_SHARE * len(counted):
                fitting.append(order)
        if len(fitting) == 1:
            self.evidence.known = fitting[0]

    def _read_any_form(self, cells: pl.Series) -> Timestamps:
        """Reads the words around the clock time once for each day, and joins their meaning back to the rows."""
        parts = split_clock_time(cells)
        clock, offset = pl.col("clock_ms"), pl.col("offset_ms")
        days = parts.group_by("words", maintain_order=True).agg(
            first=clock.min(),
            last=clock.max(),
            first_in_half=(clock % _HALF_DAY_MS).min(),
            last_in_half=(clock % _HALF_DAY_MS).max(),
        )
        dates = [self._read_day(*row) for row in days.iter_rows()]
        order = self.fixed_order or self.evidence.likeliest(self.settings.date_order)
        if any(written.dates and not written.certain for written in dates):
            self.orders_used.add(order)
        meanings = pl.DataFrame(
            [(day.text, _midnight(day, order), day.offset_ms, _HALF_DAY_STARTS_MS.get(day.half_day)) for day in dates],
            schema={"words": pl.String, "midnight": pl.Int64, "offset_ms": pl.Int64, "half_day_start": pl.Int64},
            orient="row",
        )
        # Null, so that the clock stays as written, without AM or PM and for such as "14:00 PM".
        with_half_day = pl.when(clock < 13 * HOUR_MS).then(clock % _HALF_DAY_MS + pl.col("half_day_start"))
        found = parts.join(meanings, on="words", how="left", maintain_order="left").select(
            time=(pl.col("midnight") + with_half_day.fill_null(clock) - offset.fill_null(0)).fill_null(UNREAD),
            zoned=offset.is_not_null(),
        )
        return Timestamps(found["time"].to_numpy(), found["zoned"].to_numpy())

    def _read_day(
        self,
        words: str,
        first: DurationMs | None,
        last: DurationMs,
        first_in_half: DurationMs,
        last_in_half: DurationMs,
    ) -> WrittenDate:
        """Reads a date, and adds it to the evidence with its first and last time of day."""
        written = read_date(words, self.timezone, self.settings.year)
        if first is None or not written.dates or (not written.has_year and "@" not in words):
            return WrittenDate(words, {})
        if not written.has_year:
            self._check_year(written)
        if written.half_day:
            start = _HALF_DAY_STARTS_MS[written.half_day]
            first, last = start + first_in_half, start + last_in_half
        self.evidence.add(written, first, last)
        return written

    def _check_year(self, written: WrittenDate) -> None:
        name = self.evidence.name
        if self.settings.year is None:
            shown = quoted(written.text.split("@")[0])
            raise SettingNeededError("year", f"{name}: the date {shown} has no year.", "2025, or whichever it was")
        if len(months := {day.month for day in written.dates.values()}) == 1:
            self._months_without_year |= months
        if self._months_without_year >= {1, 12}:
            raise UserError(f"{name} runs over New Year, but its dates have no year. Export it with the year.")


def _midnight(written: WrittenDate, order: DateOrder) -> TimeMs | None:
    return (written.dates[order] - date(1970, 1, 1)).days * DAY_MS if order in written.dates else None


def parse_times(cells: Sequence[str], name: str, settings: HistoryConfig, timezone: str) -> list[TimeMs | None]:
    """Reads a small table's timestamps, with None for a cell that is not one.

    A bare date is its local midnight. A time that the clocks repeat is the earlier one, and one that they skip moves
    on an hour. Raises UserError, beginning with `name`, if day and month cannot be told apart.
    """
    reader = TimeReader(DateEvidence(name), settings, timezone)
    column = pl.Series([cell.strip() or None for cell in cells], dtype=pl.String)
    reader.read(column)  # Gathers the evidence for the order.
    reader.fixed_order = reader.evidence.settle(settings.date_order)
    stamps = reader.read(column)
    hour_later = Timestamps(np.where(stamps.time == UNREAD, UNREAD, stamps.time + HOUR_MS), stamps.zoned)
    as_written, _ = stamps.in_utc(timezone)
    moved_on, _ = hour_later.in_utc(timezone)
    times = np.where(as_written == UNREAD, moved_on, as_written)
    return [None if time == UNREAD else time for time in times.tolist()]
