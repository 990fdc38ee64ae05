"""The one engine behind the live agent, `import` and `analyze`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from slurrywatch.analysis import daily_means
from slurrywatch.analysis.duty.duty_figures import DutyTracker
from slurrywatch.analysis.paper.correlations import Correlations
from slurrywatch.analysis.paper.four_plot import FourPlot
from slurrywatch.analysis.paper.method import PaperMethod
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.filters import DayFilter
from slurrywatch.analysis.screening.outages import OutageTracker
from slurrywatch.analysis.wear.estimator import TrendMethod
from slurrywatch.analysis.wear_method import WearMethod
from slurrywatch.model.days import Day
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Method, Pump
from slurrywatch.model.results import Json, Results, plain_json
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import TimeMs, day_end, local_date


class Engine:
    """Takes one pump's samples in time order, in SI units, at most one a minute, in chunks of any size.

    Rows wait until their local day is over and are then worked as one, so chunking cannot change a
    result and no day sees a later one. The state is bounded and can be pickled.
    """

    def __init__(self, pump: Pump, timezone: str, maintenance: Sequence[MaintenanceEntry] = ()) -> None:
        self._timezone = timezone
        self._filter = DayFilter(pump)
        self._outages = OutageTracker(pump)
        method = PaperMethod if pump.wear.method is Method.PAPER else TrendMethod
        self._method: WearMethod = method(pump, tuple(maintenance))
        self._four_plot = FourPlot()
        self._correlations = Correlations(pump.measured)
        self._duty = DutyTracker(pump)
        self._waiting: list[Samples] = []
        self._waiting_date = date.min
        self._next_time: TimeMs = 0

    @property
    def _zone(self) -> tzinfo:
        return ZoneInfo(self._timezone)

    def feed(self, samples: Samples) -> Results:
        """Gives the results of the days that these samples end."""
        if len(samples) and (samples.time[0] < self._next_time or np.any(np.diff(samples.time) <= 0)):
            raise ValueError("samples must arrive in time order")
        results = Results()
        while len(samples):
            today = local_date(int(samples.time[0]), self._zone)
            if today != self._waiting_date:
                results.extend(self.close_day())
            rows = max(int(np.searchsorted(samples.time, day_end(today, self._zone))), 1)
            self._waiting.append(samples[:rows])
            self._waiting_date = today
            self._next_time = int(samples.time[rows - 1]) + 1
            samples = samples[rows:]
        return results

    def close_day(self) -> Results:
        """Ends the waiting day with the rows that it has."""
        results = Results()
        if not self._waiting:
            return results
        day = ScreenedDay(self._waiting_date, self._filter.screen(Samples.join(self._waiting)))
        self._waiting = []
        self._next_time = day_end(day.date, self._zone)
        results.add_events(self._outages.close_day(day))
        means = daily_means.means_and_totals(day)
        findings = self._method.close_day(day, means)
        results.add_events(findings.events)
        figures = Day(day.date, means=means, filters=daily_means.filter_counts(day))
        if day.has_data:
            duty = self._duty.close_day(day, findings.wear.bep_flow_coefficient.value, findings.rebuilt)
            figures = replace(figures, wear=findings.wear, energy=findings.energy, duty=duty)
            self._four_plot.add(day)
            self._correlations.add(day)
        # Passing through its row rounds the day as the store does, so that it is the same when read back.
        results.days.append(Day.from_row(day.date, figures.row))
        return results

    def evidence(self) -> Json:
        """Gives what the page and the report show beyond days and events. Each of `notes` is a `Message.to_json()`."""
        plots = {"four_plot": self._four_plot.evidence(), "correlations": self._correlations.evidence()}
        notes = [note.to_json() for note in self._duty.notes]
        return plain_json(self._method.evidence() | plots) | {"notes": notes}
