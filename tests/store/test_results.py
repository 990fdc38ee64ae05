from datetime import date

import pytest

from slurrywatch.model.days import Day
from slurrywatch.model.results import Results
from slurrywatch.store import results


@pytest.mark.parametrize("figure", results.Figure)
def test_days_are_found_by_each_figure_that_they_have(db, figure):
    days = [Day.from_row(date(2025, 3, day), {figure: 1.0} if day % 2 else {"samples": 5.0}) for day in range(1, 7)]
    results.save(db, "A", Results(days), {}, date.min, replayed=True)
    assert [day.date.day for day in results.last_days(db, "A", figure, 2)] == [3, 5]
