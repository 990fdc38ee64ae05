"""One pump's results, and the tables that are drawn from them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.results import Json
from slurrywatch.model.time import HOUR_MS

_REASONS = {
    Reason.STOPPED: "Pump stopped",
    Reason.MISSING: "A reading was missing",
    Reason.STARTING: "Starting, stopping or flushing",
    Reason.OUT_OF_RANGE: "A reading was impossible",
    Reason.FROZEN: "A reading was frozen",
    Reason.SPIKE: "A reading spiked",
    Reason.GAS: "Gas in the slurry",
    Reason.POOR_SONAR: "Poor sonar signal",
    Reason.UNSTEADY: "Flow or speed was changing",
}
_TITLES = {
    EventKind.MAINTENANCE: "Repair",
    EventKind.INSTRUMENT_FAULT: "Instrument fault",
    EventKind.WEAR_LIMIT: "Wear limit reached",
}


class Outages(NamedTuple):
    signal: str
    times: int
    hours: float  # Of those that have ended.
    ongoing: bool


@dataclass(frozen=True)
class PumpRecord:
    days: Sequence[Day]
    events: Sequence[Event]
    evidence: Json

    @cached_property
    def with_data(self) -> list[Day]:
        return [day for day in self.days if day.has_data]

    @cached_property
    def last_trusted(self) -> Day:
        """A day's plain means include the readings of a faulty instrument."""
        trusted = (day for day in reversed(self.with_data) if "suspect_signals" not in day.values)
        return next(trusted, self.with_data[-1])

    def having(self, name: str) -> list[Day]:
        return [day for day in self.with_data if name in day.values]

    def of_kind(self, kind: EventKind) -> list[Event]:
        return [event for event in self.events if event.kind is kind]

    def happenings(self) -> list[tuple[str, Event]]:
        """Latest first. Lost signals are many and small, so `outages` sums them up."""
        events = [event for event in reversed(self.events) if event.kind is not EventKind.SIGNAL_LOST]
        return [(_TITLES.get(event.kind, event.kind.replace("_", " ").capitalize()), event) for event in events]

    def outages(self) -> list[Outages]:
        lost, rows = self.of_kind(EventKind.SIGNAL_LOST), []
        for signal, times in Counter(event.signal for event in lost).most_common():
            own = [event for event in lost if event.signal == signal]
            hours = sum(event.end - event.start for event in own if event.end) / HOUR_MS
            rows.append(Outages(signal, times, hours, any(event.end is None for event in own)))
        return rows

    def shares(self) -> list[tuple[str, float]]:
        """What became of the readings, in % of all."""
        total = self._total("samples")
        removed = Counter({_REASONS.get(reason, reason.label): self._total(f"removed_{reason}") for reason in Reason})
        rows = [("Used: steady, valid running", total - removed.total()), *(+removed).most_common()]
        return [(label, 100 * count / total) for label, count in rows] if total else []

    def _total(self, name: str) -> int:
        return round(sum(float(day.values.get(name, 0)) for day in self.days))
