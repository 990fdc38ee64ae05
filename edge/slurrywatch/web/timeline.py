"""Lays dates out along the plan's timeline."""

from dataclasses import dataclass
from datetime import date, timedelta

from slurrywatch.analysis.planning.booking import Plan
from slurrywatch.services.plan import FleetPlan

_SHORTEST_DAYS, _LONGEST_DAYS = 60, 730
_MARGIN = 1.15  # Room after the last date to book.
_MOST_TICKS = 4  # As many dates as fit a phone.
_CHANCE_SHARE = 0.1  # Of a phone's width, for a chance.
_LABEL_SHARE = 0.88  # A date further right would run off the end.


@dataclass(frozen=True)
class Timeline:
    """A span of days from today."""

    start: date
    days: int

    @classmethod
    def of(cls, plan: FleetPlan) -> "Timeline":
        """Spans the dates to book, each pump's next shutdown, and the one after its date."""
        dates = []
        for status in plan.pumps:
            booked = status.plan.rebuild_on
            later = [one.shutdown.date for one in status.plan.chances if not booked or one.shutdown.date > booked]
            dates += [booked or plan.today, *later[:1]]
        days = round(_MARGIN * (max(dates, default=plan.today) - plan.today).days)
        return cls(plan.today, min(max(days, _SHORTEST_DAYS), _LONGEST_DAYS))

    def holds(self, day: date) -> bool:
        """Tells whether a day is not past the end."""
        return (day - self.start).days <= self.days

    def x(self, day: date) -> str:
        """Gives a day's place as an SVG length. One outside the span is put at the nearer end."""
        return f"{self._percent(day):.1f}%"

    def width(self, first: date, last: date | None) -> str:
        """Gives the SVG length between two days. With no `last`, it runs to the end."""
        return f"{self._percent(last or date.max) - self._percent(first):.1f}%"

    def labelled(self, plan: Plan) -> set[date]:
        """Picks the shutdowns that have room for their chance, those nearest to the date to book first."""
        centre = plan.rebuild_on or self.start
        picked: set[date] = set()
        for day in sorted((chance.shutdown.date for chance in plan.chances), key=lambda day: abs(day - centre)):
            if all(abs((day - other).days) >= _CHANCE_SHARE * self.days for other in picked):
                picked.add(day)
        return picked

    @property
    def ticks(self) -> list[date]:
        """Gives the first days of some months, evenly spaced."""
        days = (self.start + timedelta(days=ahead) for ahead in range(round(_LABEL_SHARE * self.days)))
        firsts = [day for day in days if day.day == 1]
        return firsts[:: (len(firsts) - 1) // _MOST_TICKS + 1]

    def _percent(self, day: date) -> float:
        return min(max(100 * (day - self.start).days / self.days, 0), 100)
