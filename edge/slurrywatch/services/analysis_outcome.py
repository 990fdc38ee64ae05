"""What the analysis of a history gives. It stands apart from the reader, so that the agent need not load polars."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path

from slurrywatch.analysis.signal_trends import SignalTrends
from slurrywatch.config.root import Config
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.results import Json, Results
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, status_of


@dataclass(frozen=True)
class Analysis:
    """What a history shows. `results` and `evidence` are by pump id."""

    config: Config
    files: Sequence[Path]  # The exports that were files, for the report to name.
    results: Mapping[str, Results]
    evidence: Mapping[str, Json]
    notes: Sequence[str]  # How the input was read.
    rebuilt: Mapping[str, date | None]  # The last day on which new parts were logged.
    logs: Mapping[str, Sequence[MaintenanceEntry]]
    signals: Mapping[str, SignalTrends | None]

    @cached_property
    def records(self) -> dict[str, PumpRecord]:
        """Gives each pump's days, events and evidence."""
        return {
            pump: PumpRecord(found.days, found.events, self.evidence[pump], self.logs.get(pump, ()), self.signals[pump])
            for pump, found in self.results.items()
        }

    @cached_property
    def period(self) -> tuple[date, date] | None:
        """Gives the first and the last day of any pump."""
        dates = [day.date for found in self.results.values() for day in found.days]
        return (min(dates), max(dates)) if dates else None

    @cached_property
    def fleet(self) -> list[PumpStatus]:
        """Gives each pump's status as of the last day, in the config's order."""
        today = self.period[1] if self.period else date.min
        return [
            status_of(self.config.monitored[pump], record, today, self.rebuilt[pump], today_is_over=True)
            for pump, record in self.records.items()
        ]
