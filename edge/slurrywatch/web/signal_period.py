"""The period of which a pump's page shows the signals."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import NamedTuple

from slurrywatch.model.events import Event
from slurrywatch.model.time import local_date
from slurrywatch.text.display import Display

_USUAL_DAYS = 30
_MOST_DAYS = 730
_AROUND_AN_EVENT = timedelta(days=7)
_YEARS = range(1971, 2200)


class SignalPeriod(NamedTuple):
    """So many days up to the end of a local day, or else up to the last reading."""

    days: int = _USUAL_DAYS
    until: date | None = None

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> "SignalPeriod":
        """Reads an address's `days` and `until`. As with the overview's `page`, nonsense gives the default."""
        text = query.get("days", "")[:6]
        days = min(max(int(text), 1), _MOST_DAYS) if text.isdecimal() else _USUAL_DAYS
        try:
            until = date.fromisoformat(query.get("until", ""))
        except ValueError:
            return cls(days)
        return cls(days, until if until.year in _YEARS else None)

    @classmethod
    def around(cls, event: Event, display: Display) -> "SignalPeriod":
        """Gives the week before and the week after an event began."""
        return cls(2 * _AROUND_AN_EVENT.days + 1, local_date(event.start, display.site.zone) + _AROUND_AN_EVENT)

    @property
    def link(self) -> str:
        """Gives the address that shows it, relative to the pump's page."""
        return f"?days={self.days}&until={self.until}#signals" if self.until else f"?days={self.days}#signals"
