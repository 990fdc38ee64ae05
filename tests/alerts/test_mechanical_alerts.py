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
