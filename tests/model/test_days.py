import math
from datetime import date

from slurrywatch.model.days import DailyMeans, Day, WearFigures
from slurrywatch.model.estimate import Estimate


def test_a_day_becomes_a_flat_row_without_what_is_unknown_and_comes_back_equal():
    wear = WearFigures(days_to_limit=Estimate(30.123456789, 12.0, math.inf), bep_basis="maker")
    day = Day(date(2026, 1, 5), DailyMeans(flow_m3_h=2700.0), wear)
    assert day.row == {"flow_m3_h": 2700.0, "days_to_limit": 30.1235, "days_to_limit_low": 12.0, "bep_basis": "maker"}
    assert Day.from_row(day.date, day.row) == day
    assert not Day.from_row(day.date, day.row).wear.head_loss_pct.known
