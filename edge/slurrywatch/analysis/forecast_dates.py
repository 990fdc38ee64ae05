"""Turns a day's forecasts, which count days ahead, into dates."""

from datetime import date, timedelta
from typing import NamedTuple

from slurrywatch.model.days import FARTHEST_DAYS, Day
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.messages import Message


class ForecastDates(NamedTuple):
    """An expected date and its 95 % interval. `latest` is None if it is unbounded."""

    expected: date
    earliest: date
    latest: date | None

    @property
    def range(self) -> Message:
        """Gives the interval, such as "2 Mar to 30 Mar". It follows the expected date, so one year is not repeated."""
        if self.earliest == self.latest:
            return Message("dates_within_a_day")
        in_one_year = self.earliest.year == (self.latest or self.expected).year
        if self.latest is None:
            if in_one_year:
                return Message("dates_from_same_year", earliest=self.earliest)
            return Message("dates_from", earliest=self.earliest)
        if in_one_year:
            return Message("dates_between_same_year", earliest=self.earliest, latest=self.latest)
        return Message("dates_between", earliest=self.earliest, latest=self.latest)


def limit_dates(day: Day) -> ForecastDates | None:
    """Gives the dates on which the head loss should reach its limit, or None if the day has no forecast."""
    return _dates(day.date, day.wear.days_to_limit)


def cheapest_rebuild_dates(day: Day) -> ForecastDates | None:
    """Gives the dates on which a rebuild should cost least, or None if the day has no forecast."""
    return _dates(day.date, day.energy.days_to_cheapest_rebuild)


def _dates(start: date, days_ahead: Estimate) -> ForecastDates | None:
    expected, earliest, latest = (
        start + timedelta(days=round(days)) if 0 <= days < FARTHEST_DAYS else None for days in days_ahead
    )
    return ForecastDates(expected, earliest or expected, latest) if expected else None
