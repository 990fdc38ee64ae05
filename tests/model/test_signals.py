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


def test_a_named_point_is_a_signal_with_its_own_column():
    point = Signal("bearing_temperature_drive_end")
    assert (point.family, point.spec.live.name) == (Signal.BEARING_TEMPERATURE, "bearing_temperature_drive_end_c")
    assert point not in list(Signal)
    for name in ("vibration_", "vibration_a b", "flow_2"):
        with pytest.raises(ValueError, match="not a valid"):
            Signal(name)
