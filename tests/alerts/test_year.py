"""A year of a simulated pump through the engine and every rule on a pump's readings, with default settings."""

import numpy as np
import pytest

from slurrywatch.alerts.routing import Route, Router
from slurrywatch.alerts.rules import engine_events
from slurrywatch.alerts.rules.process_limits import ProcessLimits
from slurrywatch.alerts.rules.speed_reserve import check_speed_reserve
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.live import live_values
from slurrywatch.config.alert_rules import instrument_users, pump_settings
from slurrywatch.config.alerts import AlertsConfig
from slurrywatch.model.results import Results
from slurrywatch.model.time import DAY_MS
from slurrywatch_sim.spec import PumpSpec
from tests.plants import simulate

STEP = 600


def notices_over(spec, days):
    """Nobody acknowledges anything, so reminders count too."""
    _, pump, readings = simulate(spec, days, STEP, seed=3)
    samples, settings = pump.to_si(readings), pump_settings(AlertsConfig(), pump, instrument_users([pump]))
    engine, found = Engine([pump.model], "UTC"), Results()
    states = AlarmStates("Plant")
    limits = ProcessLimits(states, settings)
    router = Router(states, [Route("all")], DAY_MS, lambda alarm: [alarm.pump])
    sent = []
    for rows in np.array_split(np.arange(len(samples)), days):
        day = samples[rows[0] : rows[-1] + 1]
        for time, values in zip(day.time.tolist(), live_values(pump.model, day), strict=True):
            states.now, states.monotonic = time, time / 1000
            limits.check(values)
            sent += router.take_due()
        found.extend(engine.run({pump.id: [day]})[pump.id])
        engine_events.follow_events(states, settings, found.events, lost_signals=True)
        engine_events.announce_repairs(states, pump.id, found.events, 0)
        if settings.speed_reserve:
            check_speed_reserve(states, pump.id, found.days, settings.speed_reserve)
    return sent + router.take_due()


@pytest.mark.slow
@pytest.mark.parametrize("system", ["cyclones", "pipeline"])
def test_a_healthy_year_gives_at_most_three_notices(system):
    notices = notices_over(PumpSpec(system=system, wear_rate=0, ore_change=(200, 0.03)), 365)
    assert len(notices) <= 3, [notice.alarm.message for notice in notices]


@pytest.mark.slow
def test_the_same_rules_do_speak_of_a_wearing_pump():
    raised = [
        notice.alarm.kind for notice in notices_over(PumpSpec(wear_rate=0.002), 75) if notice.occasion == "raised"
    ]
    assert [kind for kind in raised if kind.startswith("wear")] == ["wear_warning", "wear_limit"]
