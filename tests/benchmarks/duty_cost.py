"""CPU time that the duty figures add to a day of minutes, by derating model: `python -m tests.benchmarks.duty_cost`."""

import tempfile
import time
import timeit
from datetime import date
from pathlib import Path

import numpy as np

from slurrywatch.condition.day import ScreenedDay
from slurrywatch.condition.duty import DutyTracker
from slurrywatch.condition.filters import screen_instant
from tests.condition.test_derating import SLURRIES
from tests.condition.test_duty import monitored, samples


def milliseconds(pump):
    flows = np.random.default_rng(0).uniform(200, 350, 1440)
    day = ScreenedDay(date.min, screen_instant(pump.model, samples(pump, 1440, flow=flows)))
    tracker = DutyTracker(pump.model)
    return 10 * min(timeit.repeat(lambda: tracker.close_day(day, np.nan, False), timer=time.process_time, number=100))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for model, slurry in SLURRIES.items():
            print(f"{model:10} {milliseconds(monitored(Path(folder), slurry)):.2f} ms a day")
