"""How a pump compared with its maker's curve at the start of the record, or after a rebuild if it was better then."""

from datetime import date

import numpy as np

from slurrywatch.analysis import robust
from slurrywatch.model.days import Day
from slurrywatch.model.results import Json

_FIRST_DAYS = 3  # With data. Their median passes over one odd day, and holds little wear.


class AtItsBest:
    """Takes a pump's days with data in order, and keeps the best start of a life."""

    def __init__(self) -> None:
        self._first_date: date | None = None
        self._rebuilt = date.min
        self._starts: list[list[float]] = [[], []]  # Head and efficiency on this life's first days, in % of the curve.
        self._earlier_best = np.full(2, np.nan)

    def add(self, day: Day, rebuilt: date | None) -> None:
        """Takes in a day. `rebuilt` is the first day after the last rebuild that is known."""
        self._first_date = self._first_date or day.date
        if rebuilt and rebuilt > self._rebuilt:
            self._earlier_best = np.array(self._best())
            self._rebuilt = rebuilt
            self._starts = [[], []]
        if day.wear.suspect_signals or day.date == rebuilt:  # That day's means may hold the pump as it was before.
            return
        efficiency_pct = 100 * day.means.efficiency_pct / day.duty.expected_efficiency_pct
        for start, pct in zip(self._starts, (day.duty.head_vs_maker_pct, efficiency_pct), strict=True):
            if len(start) < _FIRST_DAYS and np.isfinite(pct):
                start.append(pct)

    def evidence(self) -> Json:
        """Gives the first day with data, and head and efficiency in % of the derated curve."""
        head_pct, efficiency_pct = self._best()
        first_date = self._first_date.isoformat() if self._first_date else None
        return {"first_date": first_date, "head_pct": head_pct, "efficiency_pct": efficiency_pct}

    def _best(self) -> list[float]:
        this_life = [robust.median(np.array(start)) for start in self._starts]
        return [float(pct) for pct in np.fmax(self._earlier_best, this_life)]
