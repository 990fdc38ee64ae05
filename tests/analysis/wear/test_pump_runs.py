from datetime import UTC

from slurrywatch.analysis.screening.day import ScreenedDay
from slurrywatch.analysis.screening.day_filter import DayFilter
from slurrywatch.analysis.wear.pump_runs import PumpRuns
from slurrywatch.model.time import local_date
from slurrywatch_sim.spec import PumpSpec
from tests.plants import simulate

ROWS_A_DAY = 96


def test_each_run_teaches_the_curves_once_whichever_day_the_pump_settles_on():
    _, pump, readings = simulate(PumpSpec(), 5, 86400 / ROWS_A_DAY, 0)
    filters, runs, taken = DayFilter(pump.model), PumpRuns(pump.model, ()), 0
    for number in range(5):
        samples = pump.to_si(readings[number * ROWS_A_DAY : (number + 1) * ROWS_A_DAY])
        taken += len(runs.summarise_day(ScreenedDay(local_date(int(samples.time[0]), UTC), filters.screen(samples))))
        if number == 2:
            runs.settle()
        runs.learn_curves(0.0, 0.0)
        assert len(runs.flows_seen) == taken > number
