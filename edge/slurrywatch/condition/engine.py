"""The one engine behind the live agent, `import` and `analyze`."""

from collections.abc import Sequence
from datetime import date, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from slurrywatch.condition import summary
from slurrywatch.condition.correlations import Correlations
from slurrywatch.condition.day import ScreenedDay, day_end, local_date
from slurrywatch.condition.duty import DutyTracker
from slurrywatch.condition.filters import DayFilter
from slurrywatch.condition.four_plot import FourPlot
from slurrywatch.condition.outages import OutageTracker
from slurrywatch.condition.paper import PaperMethod
from slurrywatch.condition.pump import Pump
from slurrywatch.condition.results import Day, Json, Results, Work, known, plain_json
from slurrywatch.condition.samples import Samples
from slurrywatch.condition.settings import Method
from slurrywatch.condition.wear.estimator import TrendMethod


class Engine:
    """Takes one pump's samples in time order, in SI units, at most one a minute, in chunks of any size.

    Rows wait until their local day is over and are then worked as one, so chunking cannot change a
    result and no day sees a later one. The state is bounded and can be pickled.
    """

    def __init__(self, pump: Pump, timezone: str, work: Sequence[Work] = ()) -> None:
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
        values = summary.filter_counts(day)
        values |= summary.means_and_totals(day) if day.has_data else {}
        verdict = self._method.close_day(day, values)
        results.add_events(verdict.events)
        if day.has_data:
            values |= verdict.values
            values |= self._duty.close_day(day, float(values.get("bep_flow_coefficient", np.nan)), verdict.rebuilt)
            self._four_plot.add(day)
            self._correlations.add(day)
        results.days.append(Day(day.date, known(values)))
        return results

    def evidence(self) -> Json:
        """What the page and the report show beyond days and events."""
        own = {"four_plot": self._four_plot.evidence(), "correlations": self._correlations.evidence()}
        return plain_json({**self._method.evidence(), **own, "notes": list(self._duty.notes)})
