"""One pump's results over time, and the tables that are drawn from them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.analysis.signal_trends import SignalTrends
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.lives import Life, lives_in
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.model.time import HOUR_MS


class Outages(NamedTuple):
    """How often one signal was lost, and for how long."""

    signal: str
    times: int
    hours: float  # Of those that have ended.
    ongoing: bool


@dataclass(frozen=True)
class PumpRecord:
    """A pump's days and events, oldest first, the engine's evidence for the last day, and its maintenance log."""

    days: Sequence[Day]
    events: Sequence[Event]
    evidence: Json
    log: Sequence[MaintenanceEntry] = ()
    signals: SignalTrends | None = None  # Only where they are to be drawn.

    @cached_property
    def with_data(self) -> list[Day]:
        """Gives the days that had enough steady running."""
        return [day for day in self.days if day.has_data]

    @cached_property
    def with_energy_lost(self) -> list[Day]:
        """Gives the days that have a figure for the energy lost."""
        return [day for day in self.with_data if day.energy.energy_lost_kwh.known]

    @cached_property
    def last_trusted(self) -> Day:
        """Gives the last day whose means include no faulty instrument, or else the last day with data."""
        trusted = (day for day in reversed(self.with_data) if not day.wear.suspect_signals)
        return next(trusted, self.with_data[-1])

    def lives(self) -> list[Life]:
        """Gives the wear lives, oldest first."""
        return lives_in(self.evidence)

    def notes(self) -> list[Message]:
        """Gives the engine's cautions about its models."""
        return [Message.from_json(note) for note in self.evidence.get("notes", [])]

    def events_of(self, kind: EventKind) -> list[Event]:
        """Gives the events of one kind."""
        return [event for event in self.events if event.kind is kind]

    def notable_events(self) -> list[Event]:
        """Gives the events, latest first, but for lost signals. Those are many and small, so `outages` sums them up."""
        return [event for event in reversed(self.events) if event.kind is not EventKind.SIGNAL_LOST]

    def outages(self) -> list[Outages]:
        """Sums up the outages of each signal, the most often lost first."""
        lost = self.events_of(EventKind.SIGNAL_LOST)
        rows = []
        for signal, times in Counter(event.signal for event in lost).most_common():
            own = [event for event in lost if event.signal == signal]
            hours = sum(event.end - event.start for event in own if event.end) / HOUR_MS
            rows.append(Outages(signal, times, hours, ongoing=any(event.end is None for event in own)))
        return rows

    def sample_count(self) -> int:
        """Counts the samples of all days, used or not."""
        return _total(day.filters.samples for day in self.days)

    def removed_counts(self) -> Counter[Reason]:
        """Counts the samples that each filter left out, in the filters' order. One that left none out is absent."""
        days = [day.filters for day in self.days]
        counts = {
            Reason.STOPPED: _total(day.removed_stopped for day in days),
            Reason.NO_FLOW: _total(day.removed_no_flow for day in days),
            Reason.SHARED_FLOW: _total(day.removed_shared_flow for day in days),
            Reason.MISSING: _total(day.removed_missing for day in days),
            Reason.STARTING: _total(day.removed_starting_or_flushing for day in days),
            Reason.OUT_OF_RANGE: _total(day.removed_out_of_range for day in days),
            Reason.FROZEN: _total(day.removed_frozen for day in days),
            Reason.SPIKE: _total(day.removed_spike for day in days),
            Reason.GAS: _total(day.removed_gas for day in days),
            Reason.POOR_SONAR: _total(day.removed_poor_sonar_quality for day in days),
            Reason.UNSTEADY: _total(day.removed_unsteady for day in days),
        }
        return Counter({reason: count for reason, count in counts.items() if count})

    def sample_shares(self) -> list[tuple[Reason | None, float]]:
        """Says what became of the samples, in % of all: first those used, under None, then the commonest reason."""
        total = self.sample_count()
        if not total:
            return []
        removed = self.removed_counts()
        counts = [(None, total - removed.total()), *removed.most_common()]
        return [(reason, 100 * count / total) for reason, count in counts]


def _total(counts: Iterable[float]) -> int:
    return round(sum(count for count in counts if math.isfinite(count)))
