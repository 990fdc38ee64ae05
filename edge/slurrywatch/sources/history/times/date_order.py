"""Settles whether 01/02/2025 is in February or January, from all the dates of a file."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import pairwise

import numpy as np

from slurrywatch.config.history import DateOrder, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, HOUR_MS, DurationMs
from slurrywatch.sources.history.times.dates import ORDERS, WrittenDate
from slurrywatch.sources.history.times.time_formats import UNREAD, YEAR_2100_MS, Timestamps
from slurrywatch.tabular.cells import quoted

_LONGEST_BREAK_MS = 2 * HOUR_MS


@dataclass
class DateEvidence:
    """Collects an export's dates that depend on the order, each with its earliest and latest time of day."""

    name: str
    known: DateOrder | None = None  # From a second time column.
    # By its text: each date, and its earliest and latest time of day.
    _seen: dict[str, tuple[WrittenDate, DurationMs, DurationMs]] = field(default_factory=dict)
    # The days that a spreadsheet may have converted from text; None once one of them is past the 12th.
    _converted: set[date] | None = field(default_factory=set)

    def add(self, written: WrittenDate, first: DurationMs, last: DurationMs) -> None:
        """Notes a date, and the first and last time of day that came with it."""
        if written.certain and written.offset_ms is None and re.match(r"\d{4}-", written.text):
            self._add_converted_days({written.dates["year_first"]})
        if written.dates and not written.certain:
            _, earliest, latest = self._seen.get(written.text, (written, first, last))
            self._seen[written.text] = written, min(first, earliest), max(last, latest)

    def add_converted(self, stamps: Timestamps) -> None:
        """Notes the days of times in ISO form or day numbers, which is how a workbook's own dates come."""
        if self._converted is not None and not stamps.zoned.all():
            on_wall_clock = (stamps.time != UNREAD) & (stamps.time < YEAR_2100_MS) & ~stamps.zoned
            numbers = np.unique(stamps.time[on_wall_clock] // DAY_MS)
            self._add_converted_days({date(1970, 1, 1) + timedelta(days=number) for number in numbers.tolist()})

    def _add_converted_days(self, days: set[date]) -> None:
        if self._converted is not None:
            self._converted = self._converted | days if all(day.day <= 12 for day in days) else None

    def _check_not_half_swapped(self, order: DateOrder) -> None:
        """Raises UserError if a spreadsheet has swapped day and month up to the 12th, and left the rest as text."""
        if not self._converted or any(len({*written.dates} - {"year_first"}) > 1 for written in self._dates):
            return
        texts = [written.dates[order] for written in self._dates]
        swapped = {day: date(day.year, day.day, day.month) for day in self._converted}
        as_read, mended = [*texts, *swapped], [*texts, *swapped.values()]
        if max(mended) - min(mended) <= max(as_read) - min(as_read) and set(mended) != set(as_read):
            day = min(day for day in swapped if day != swapped[day])
            raise UserError(
                f"{self.name} has dates as text, such as {_shown(self._dates[0].text)}, beside dates whose day and "
                f"month a spreadsheet seems to have swapped: {day.day} {day:%B} for {day.month} {swapped[day]:%B}. "
                "Use the export as the historian wrote it, or open it with the date column set to text."
            )

    @property
    def _dates(self) -> list[WrittenDate]:
        return [written for written, _, _ in self._seen.values()]

    def possible(self, preferred: DateOrder | None = None) -> list[DateOrder]:
        """Gives the orders that can read every date, or raises UserError.

        Year first with two digits is rare, so it counts only if it is preferred, or packs the dates closer than the
        others do.
        """
        dates = self._dates
        orders = [order for order in ORDERS if all(order in written.dates for written in dates)]
        if dates and len(orders) > 1 and "year_first" in orders:
            others: list[DateOrder] = [order for order in orders if order != "year_first"]
            closest = self._span_days("year_first") < min(map(self._span_days, others))
            orders = ["year_first"] if closest or preferred == "year_first" else others
        if not orders:
            month_first = next(written.text for written in dates if "day_first" not in written.dates)
            day_first = next(written.text for written in dates if "month_first" not in written.dates)
            raise UserError(
                f"{self.name} mixes day-first and month-first dates, such as {_shown(day_first)} and "
                f"{_shown(month_first)}. "
                "A spreadsheet may have changed some of them; use the export as the historian wrote it."
            )
        return orders

    def _span_days(self, order: DateOrder) -> int:
        days = [written.dates[order].toordinal() for written in self._dates]
        return max(days) - min(days)

    def proven(self) -> DateOrder | None:
        """Gives the order, if the export itself leaves only one."""
        orders = self.possible()
        if len(orders) == 1:
            return orders[0]
        return self.known if self.known in orders else None

    def likeliest(self, setting: DateOrder | None) -> DateOrder:
        """Gives the order to read with until all dates have been seen."""
        orders = self.possible(setting)
        return next(order for order in (self.known, setting, *orders) if order and order in orders)

    def settle(self, setting: DateOrder | None, others: Collection[DateOrder] = ()) -> DateOrder | None:
        """Gives the final order, or None if it makes no difference.

        `others` are the orders that the other exports prove. Raises SettingNeededError if nothing decides.
        """
        if not self._seen:
            return None
        orders = self.possible(setting)
        self._check_not_half_swapped(orders[0])
        if len(orders) == 1 or self.known in orders or setting in orders:
            return self.likeliest(setting)
        ambiguous = [written for written in self._dates if len({written.dates[order] for order in orders}) > 1]
        if not ambiguous:
            return orders[0]
        dotted = ["day_first"] if all(written.dotted for written in ambiguous) else []
        unbroken = [order for order in orders if self._runs_through_midnight(order)]
        for clue in (unbroken, dotted, others):
            if len(fitting := [order for order in orders if order in clue]) == 1:
                return fitting[0]
        one, other = (ambiguous[0].dates[order] for order in orders)
        problem = f"{self.name}: {_shown(ambiguous[0].text)} may be {one.day} {one:%B} or {other.day} {other:%B}."
        raise SettingNeededError("date_order", f"{problem} No other date settles it.", '"day_first" or "month_first"')

    def _runs_through_midnight(self, order: DateOrder) -> bool:
        """Tells whether an order gives an unbroken record. The other would make it one whole day of each month."""
        spans = sorted(
            (written.dates[order].toordinal() * DAY_MS + first, written.dates[order].toordinal() * DAY_MS + last)
            for written, first, last in self._seen.values()
        )
        nights = [(end, start) for (_, end), (start, _) in pairwise(spans) if start // DAY_MS != end // DAY_MS]
        return bool(nights) and all(start - end <= _LONGEST_BREAK_MS for end, start in nights)


def _shown(text: str) -> str:
    return quoted(text.split("@")[0].strip() or text.replace("@", "").strip())
