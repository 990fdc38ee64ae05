"""Runs simulated pumps through the filters and the daily step for bearings, gland and upsets, without the wear."""

from datetime import UTC

import numpy as np

from slurrywatch.analysis.mechanical.tracker import MechanicalTracker
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.day_filter import DayFilter
from slurrywatch.analysis.screening.outages import OutageTracker
from slurrywatch.analysis.screening.swing import with_slow_swing
from slurrywatch.model.results import Results
from slurrywatch.model.samples import Samples, run_starts
from slurrywatch.model.time import DAY_MS, local_date
from tests.plants import START


def day_of(time):
    return (time - 1000 * START) / DAY_MS


def track(pump, readings, log=()):
    """Gives each day's figures, and the events."""
    samples = pump.to_si(Samples.join(list(by_minute([readings]))))
    filters, outages, tracker = DayFilter(pump.model), OutageTracker(pump.model), MechanicalTracker(pump.model, log)
    figures, results = [], Results()
    for rows in np.split(np.arange(len(samples)), run_starts(samples.time // DAY_MS)[1:]):
        own = with_slow_swing(samples[rows[0] : rows[-1] + 1], pump.model.upsets.swing)
        day = ScreenedDay(local_date(int(own.time[0]), UTC), filters.screen(own))
        of_day, events = tracker.close_day(day)
        figures.append(of_day)
        results.add_events([*events, *(event for event in outages.close_day(day) if event.signal.is_mechanical)])
    return figures, results.events
