"""Settles whether 01/02/2025 is in February or January, from all the dates of a file."""

from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import pairwise

from slurrywatch.config.history import DateOrder, SettingNeededError
from slurrywatch.errors import UserError
from slurrywatch.model.time import DAY_MS, HOUR_MS
from slurrywatch.sources.history.parsing.dates import ORDERS, Written
from slurrywatch.tabular.cells import quoted

_UNBROKEN = 2 * HOUR_MS


@dataclass
class DateEvidence:
    """The dates that depend on the order, each with its earliest and latest clock time."""

    name: str
    known: DateOrder | None = None  # From a second time column.
    _seen: dict[str, tuple[Written, int, int]] = field(default_factory=dict)

    def add(self, written: Written, first: int, last: int) -> None:
        if written.dates and not written.certain:
            _, earliest, latest = self._seen.get(written.text, (written, first, last))
            self._seen[written.text] = written, min(first, earliest), max(last, latest)

    @property
    def _dates(self) -> list[Written]:
        return [written for written, _, _ in self._seen.values()]

    def possible(self, preferred: DateOrder | None = None) -> list[DateOrder]:
        """Year first with two digits is rare, so it needs the setting, or to pack the dates closer."""
        dates = self._dates
        orders = [order for order in ORDERS if all(order in written.dates for written in dates)]
        if dates and len(orders) > 1 and "year_first" in orders:
            closest = self._span("year_first") < min(self._span(order) for order in orders[:-1])
            orders = ["year_first"] if closest or preferred == "year_first" else orders[:-1]
        if not orders:
            day, month = (next(w.text for w in dates if order not in w.dates) for order in ORDERS[:2])
            raise UserError(
                f"{self.name} mixes day-first and month-first dates, such as {_shown(month)} and {_shown(day)}. "
                "A spreadsheet may have changed some of them; use the export as the historian wrote it."
            )
        return orders

    def _span(self, order: DateOrder) -> int:
        days = [written.dates[order].toordinal() for written in self._dates]
        return max(days) - min(days)

    def proven(self) -> DateOrder | None:
        orders = self.possible()
        return orders[0] if len(orders) == 1 else self.known if self.known in orders else None

    def likeliest(self, setting: DateOrder | None) -> DateOrder:
        orders = self.possible(setting)
        return next(order for order in (self.known, setting, *orders) if order and order in orders)

    def settle(self, setting: DateOrder | None, others: Collection[DateOrder] = ()) -> DateOrder | None:
        """None if the order makes no difference. `others` are the orders that files read with this one prove."""
        if not self._seen:
            return None
        orders = self.possible(setting)
        if len(orders) == 1 or self.known in orders or setting in orders:
            return self.likeliest(setting)
        doubtful = [written for written in self._dates if len({written.dates[order] for order in orders}) > 1]
        if not doubtful:
            return orders[0]
        dotted = ["day_first"] if all(written.dotted for written in doubtful) else []
        for clue in ([order for order in orders if self._runs_through_midnight(order)], dotted, others):
            if len(fitting := [order for order in orders if order in clue]) == 1:
                return fitting[0]
        day, month = (doubtful[0].dates[order] for order in orders)
        doubt = f"{self.name}: {_shown(doubtful[0].text)} may be {day.day} {day:%B} or {month.day} {month:%B}."
        raise SettingNeededError("date_order", f"{doubt} No other date settles it.", '"day_first" or "month_first"')

    def _runs_through_midnight(self, order: DateOrder) -> bool:
        """An unbroken record over several days. The other order would make it one whole day of each month."""
        spans = sorted(
            (written.dates[order].toordinal() * DAY_MS + first, written.dates[order].toordinal() * DAY_MS + last)
            for written, first, last in self._seen.values()
        )
        nights = [(end, start) for (_, end), (start, _) in pairwise(spans) if start // DAY_MS != end // DAY_MS]
        return bool(nights) and all(start - end <= _UNBROKEN for end, start in nights)


def _shown(text: str) -> str:
    return quoted(text.split("@")[0].strip() or text.replace("@", "").strip())
