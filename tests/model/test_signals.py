"""What must hold for every row of the signal table, a new one included."""

import pytest

from slurrywatch.analysis.live import COLUMNS
from slurrywatch.config.units import find_unit, unit_names
from slurrywatch.model.signals import Signal


@pytest.mark.parametrize("signal", Signal)
def test_a_signal_names_only_units_that_exist(signal):
    for dimension in signal.spec.dimensions:
        assert unit_names(dimension)
    for _, _, unit in signal.spec.units_by_range:
        assert find_unit(unit, *signal.spec.dimensions).name == unit


def test_no_two_live_columns_share_a_name():
    names = [column.name for column in COLUMNS]
    assert len(names) == len(set(names))
