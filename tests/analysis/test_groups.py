import pytest

from slurrywatch.analysis.groups import shared_groups
from slurrywatch.model.pump import Pump
from slurrywatch.model.signals import Signal

MEASURED = (Signal.FLOW, Signal.DISCHARGE_PRESSURE, Signal.SUMP_LEVEL, Signal.DENSITY)


def pumps(count, **tags):
    """`tags` give, by signal, the instrument that a pump of that number reads."""
    return [
        Pump(f"P{number}", measured=MEASURED, tags={Signal(signal): tag(number) for signal, tag in tags.items()})
        for number in range(count)
    ]


@pytest.mark.parametrize(
    ("plant", "sizes"),
    [
        (pumps(3), [1, 1, 1]),
        (pumps(8, sump_level=lambda _: "LT"), [8]),
        (pumps(10, sump_level=lambda _: "LT", flow=lambda number: f"FT{number // 5}"), [5, 5]),
        (pumps(10, density=lambda _: "DT"), [2, 2, 2, 2, 2]),
    ],
)
def test_pumps_that_share_instruments_stay_together_unless_they_are_too_many(plant, sizes):
    groups = shared_groups(plant)
    assert [len(group) for group in groups] == sizes
    assert [pump for group in groups for pump in group] == plant
