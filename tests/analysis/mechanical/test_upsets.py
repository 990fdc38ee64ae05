import math

import pytest

from slurrywatch_sim.spec import PumpSpec, Upset
from tests.mechanical_trials import day_of, track
from tests.plants import simulate


def run(upset, days=2, step=60.0):
    _, pump, readings = simulate(PumpSpec(system="pipeline", stops_per_week=0, upsets=(upset,)), days, step)
    return track(pump, readings)


@pytest.mark.parametrize(
    ("planted", "kind"), [("surging", "surging"), ("air", "surging"), ("cavitation",) * 2, ("sanding",) * 2]
)
def test_three_hours_of_an_upset_are_counted_and_raise_one_event(planted, kind):
    (calm, upset), (event,) = run(Upset(planted, 1.5, 1.625, size=0.3, period=290))
    assert event.kind == kind
    assert (day_of(event.start), day_of(event.end)) == pytest.approx((1.5, 1.625), abs=0.01)
    hours = {name: getattr(upset, f"{name}_hours") for name in ("surging", "cavitation", "sanding")}
    assert hours == pytest.approx(dict.fromkeys(hours, 0) | {kind: 3}, abs=0.3)
    assert calm.surging_hours == 0


def test_a_short_upset_is_counted_but_raises_nothing():
    (_, day), events = run(Upset("air", 1.5, 1.51))
    assert (day.surging_hours, events) == (pytest.approx(0.24, abs=0.05), [])


def test_a_quick_surge_that_the_minutes_means_hide_is_found_in_the_polls():
    (day,), (event,) = run(Upset("surging", 0.05, 0.1, period=20), days=0.15, step=3.0)
    assert (event.kind, day.surging_hours) == ("surging", pytest.approx(1.2, abs=0.05))


def test_slow_history_says_nothing_of_surging():
    days, events = run(Upset("surging", 1.5, 1.6), step=600.0)
    assert math.isnan(days[1].surging_hours)
    assert "surging" not in [event.kind for event in events]
