"""A year of a simulated pump through the engine and every rule on a pump's readings, with default settings."""

from datetime import UTC

import numpy as np
import pytest

from slurrywatch.alerts.routing import Dispatcher, Route
from slurrywatch.alerts.rules import engine_events
from slurrywatch.alerts.rules.process_limits import ProcessWatch
from slurrywatch.alerts.states import AlarmStates
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.live import live_values
from slurrywatch.config.alert_rules import pump_rules
from slurrywatch.config.alerts import AlertsConfig
from slurrywatch.model.results import Results
from slurrywatch.model.time import DAY_MS
from slurrywatch_sim.spec import PumpSpec
from tests.plants import simulate

STEP = 600


def notices_over(spec, days):
    """Nobody acknowledges anything, so reminders count too."""
    _, pump, readings = simulate(spec, days, STEP, seed=3)
    samples, rules = pump.to_si(readings), pump_rules(AlertsConfig(), pump)
    engine, found, watch = Engine(pump.model, "UTC"), Results(), ProcessWatch(pump.model, rules.limits)
    book, dispatcher, sent = (
        AlarmStates("Plant"),
        Dispatcher([Route("all")], UTC, DAY_MS, lambda alarm: [alarm.pump]),
        [],
    )
    for rows in np.array_split(np.arange(len(samples)), days):
        day = samples[rows[0] : rows[-1] + 1]
        for time, values in zip(day.time.tolist(), live_values(pump.model, day), strict=True):
            book.now, book.seconds = time, time / 1000
            watch.look(book, values)
            sent += dispatcher.due(book)
        found.extend(engine.feed(day))
        found.extend(engine.close_day())
        engine_events.follow_events(book, pump.id, found.events, lost_signals=True)
        engine_events.note_repairs(book, pump.id, found.events, 0)
        if rules.speed_reserve:
            engine_events.judge_speed_reserve(book, pump.id, found.days, rules.speed_reserve)
    return [notice for _, notice in [*sent, *dispatcher.due(book)]]


@pytest.mark.slow
@pytest.mark.parametrize("system", ["cyclones", "pipeline"])
def test_a_healthy_year_gives_at_most_three_notices(system):
    notices = notices_over(PumpSpec(system=system, wear_rate=0, ore_change=(200, 0.03)), 365)
    assert len(notices) <= 3, [notice.message for notice in notices]


def test_the_same_rules_do_speak_of_a_wearing_pump():
    raised = [notice.kind for notice in notices_over(PumpSpec(wear_rate=0.002), 75) if notice.event == "raised"]
    assert [kind for kind in raised if kind.startswith("wear")] == ["wear_warning", "wear_limit"]
