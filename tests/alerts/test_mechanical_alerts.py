import math

import pytest

from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.services.stored_status import stored_status
from tests.alerts.rig import HOUR_S, MINUTE_S, STOPPED, Rig


@pytest.fixture
def plant(tmp_path):
    rig = Rig(tmp_path, bearings=("de",), gland=True)
    rig.force(bearing_temperature_de=lambda _: 60.0)
    assert rig.heard(5 * MINUTE_S) == []
    return rig


@pytest.mark.parametrize("failed", [{"gland_flow": 0.0}, {"gland_pressure": 20.0}])
def test_failed_gland_water_is_told_within_three_minutes_but_not_on_a_stopped_pump(plant, failed):
    plant.force(**STOPPED, **failed)
    assert plant.heard(10 * MINUTE_S) == []
    plant.forced.clear()
    plant.force(**failed)
    assert plant.heard(3 * MINUTE_S) == [("raised", "gland_water")]
    health = stored_status(plant.db, plant.config.monitored["P-101"], plant.now).health
    assert (health.state, health.advice.code) == ("check", "health_check_gland")
    plant.forced.clear()
    assert plant.heard(5 * MINUTE_S) == [("cleared", "gland_water")]


def test_a_rise_is_told_again_at_the_limit_and_at_the_danger_level(plant):
    message = Message("lasting_rise", rise=verbatim("It has risen."), advice=verbatim("Look."))
    plant.store([Event(EventKind.VIBRATION, plant.now, None, message, "vibration_de")])
    assert plant.heard(15 * MINUTE_S) == [("raised", "vibration")]
    plant.force(vibration_de=lambda _: 7.0)
    assert plant.heard(12 * MINUTE_S) == [("raised", "vibration")]
    assert "vibration de reached 7.0 mm/s" in plant.open_sentences()[0]
    plant.force(vibration_de=lambda _: 10.0)
    assert plant.heard(12 * MINUTE_S) == [("raised", "bearing_danger")]


def test_an_absurd_temperature_is_a_lost_signal(plant):
    plant.force(bearing_temperature_de=850.0)
    assert plant.heard(15 * MINUTE_S) == [("raised", "signal_lost")]


def test_surging_is_told_only_when_it_persists(tmp_path):
    rig = Rig(tmp_path)
    usual = {signal: values[0] for signal, values in rig.usual["P-101"].items()}

    def swinging(signal):
        return lambda seconds: usual[signal] * (1 + 0.15 * math.sin(seconds / 3))

    rig.force(flow=swinging("flow"), current=swinging("current"))
    assert rig.heard(0.4 * HOUR_S, step=6.0) == []
    assert rig.heard(0.2 * HOUR_S, step=6.0) == [("raised", "surging")]


def drawing_air(rig):
    usual = {signal: values[0] for signal, values in rig.usual["P-101"].items()}
    shares = {"flow": 0.85, "discharge_pressure": 0.6, "current": 0.8, "sump_level": 0.5}
    rig.force(**{signal: lambda _, value=usual[signal] * share: value for signal, share in shares.items()})


@pytest.mark.parametrize("late_by", range(3))
def test_an_upset_is_told_as_soon_as_slow_polls_can_show_it(tmp_path, late_by):
    rig, step = Rig(tmp_path), 15 * MINUTE_S
    assert rig.heard(6 * HOUR_S + late_by * step, step) == []
    drawing_air(rig)
    assert ("raised", "surging") in rig.heard(5 * step, step)


@pytest.mark.slow
def test_an_upset_that_lasts_half_a_day_does_not_become_usual(tmp_path):
    rig = Rig(tmp_path)
    assert rig.heard(24 * HOUR_S, MINUTE_S) == []
    drawing_air(rig)
    heard = rig.heard(14 * HOUR_S, MINUTE_S)
    assert ("raised", "surging") in heard and ("cleared", "surging") not in heard
