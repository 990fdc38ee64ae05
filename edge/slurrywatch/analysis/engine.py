"""The one engine behind the live agent, `import` and `analyze`."""

from collections.abc import Sequence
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
from slurrywatch.model.columns import known
from slurrywatch.model.days import Day
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Method, Pump
from slurrywatch.model.results import Json, Results, plain_json
from slurrywatch.model.samples import Samples
from slurrywatch.model.time import day_end, local_date


class Engine:
    """Takes one pump's samples in time order, in SI units, at most one a minute, in chunks of any size.

    Rows wait until their local day is over and are then worked as one, so chunking cannot change a
    result and no day sees a later one. The state is bounded and can be pickled.
    """

    def __init__(self, pump: Pump, timezone: str, work: Sequence[MaintenanceEntry] = ()) -> None:
        self._pump, self._timezone = pump, timezone
        self._filter = DayFilter(pump)
        self._outages = OutageTracker(pump)
        self._method = (PaperMethod if pump.wear.method is Method.PAPER else TrendMethod)(pump, tuple(work))
        self._four_plot, self._correlations = FourPlot(), Correlations(pump.measured)
        self._duty = DutyTracker(pump)
        self._waiting: list[Samples] = []
        self._waiting_date = date.min
        self._next_time = 0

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
            self._waiting_date, self._next_time = today, int(samples.time[rows - 1]) + 1
            samples = samples[rows:]
        return results

    def close_day(self) -> Results:
        """Ends the waiting day with the rows that it has."""
        results = Results()
        if not self._waiting:
            return results
        day = ScreenedDay(self._waiting_date, self._filter.screen(Samples.join(self._waiting)))
        self._waiting, self._next_time = [], day_end(day.date, self._zone)
        results.add_events(self._outages.close_day(day))
        values = daily_means.filter_counts(day)
        values |= daily_means.means_and_totals(day) if day.has_data else {}
        verdict = self._method.close_day(day, values)
        results.add_events(verdict.events)
        if day.has_data:
            values |= verdict.values
            values |= self._duty.close_day(day, float(values.get("bep_flow_coefficient", np.nan)), verdict.rebuilt)
            self._four_plot.add(day)
            self._correlations.add(day)
        results.days.append(Day.from_row(day.date, known(values)))
        return results

    def evidence(self) -> Json:
        """What the page and the report show beyond days and events."""
        own = {"four_plot": self._four_plot.evidence(), "correlations": self._correlations.evidence()}
        return plain_json({**self._method.evidence(), **own, "notes": list(self._duty.notes)})
