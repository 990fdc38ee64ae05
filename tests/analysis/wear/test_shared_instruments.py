"""Pumps that name the same instrument are estimated together, in a replay and live."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.agent.alerting.alerter import Alerter
from slurrywatch.analysis.engine import Engine
from slurrywatch.model.agent_status import AgentStatus
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.services.importing import store_history
from slurrywatch.services.refresh import refresh
from slurrywatch.store import alarms, results
from slurrywatch.store.database import open_store
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import Fault, Line, PumpSpec
from slurrywatch_sim.wear_truth import true_days
from tests.analysis.wear.stories import PIPELINE, words
from tests.plants import START, config_from
from tests.wear_trials import by_day, day_of

STEP = 900


def recorded(folder, lines, days):
    """Gives the plant after its run, its config, and each pump's readings."""
    plant = Plant(lines, START)
    times, readings = plant.run(days * 86400 // STEP, STEP)
    time = np.round(times * 1000).astype(np.int64)
    samples = {pump: Samples(time, {Signal(name): own[name] for name in own}) for pump, own in readings.items()}
    return plant, config_from(folder, config_text(plant)), samples


def replayed(config, samples):
    (group,) = config.groups
    engine = Engine([pump.model for pump in group], "UTC")
    return engine.run({pump.id: [pump.to_si(samples[pump.id])] for pump in group})


def train(*faults):
    first = replace(PIPELINE, id="A", vfd=False, wear_rate=0.0005)
    return Line((first, replace(first, id="B", vfd=True, faults=faults)))


def test_only_pumps_that_share_an_instrument_form_a_group(tmp_path):
    _, config, _ = recorded(tmp_path, [PumpSpec("C"), train(), PumpSpec("D")], 1)
    assert [[pump.id for pump in group] for group in config.groups] == [["C"], ["A", "B"], ["D"]]


def test_a_gauge_between_stages_is_not_one_stages_repair_and_the_others_damage(tmp_path):
    plant, config, samples = recorded(tmp_path, [train(Fault("suction_pressure", 18.3, 26.3, 1.12))], 32)
    found = replayed(config, samples)
    for pump, signal in (("A", "discharge_pressure"), ("B", "suction_pressure")):
        (event,) = found[pump].events
        assert (event.kind, event.signal) == ("instrument_fault", signal)
        assert (day_of(event.start), day_of(event.end)) == pytest.approx((18.3, 26.3), abs=0.3)
        assert config.monitored["A"].model.tag(Signal.DISCHARGE_PRESSURE) in words(event)
        true = true_days(plant, pump, 10)[31].head_loss_pct
        assert by_day(found[pump])[31].wear.head_loss_pct.value == pytest.approx(true, abs=1)


def test_a_standby_pump_does_not_wear_and_has_its_hours_left(tmp_path):
    first = PumpSpec("A", wear_rate=0.002, meter="power")
    plant, config, samples = recorded(tmp_path, [Line((first, replace(first, id="B")), "standby", turn_days=14)], 64)
    for pump, found in replayed(config, samples).items():
        days = {day: own.wear for day, own in by_day(found).items() if own.wear.head_loss_pct.known}
        back = max(day for day in days if day - 1 not in days and day > min(days))
        before = max(day for day in days if day < back)
        assert back - before > 5
        assert days[back].head_loss_pct.value == pytest.approx(days[before].head_loss_pct.value, abs=0.8)
        last, true = days[max(days)], true_days(plant, pump, 10)[max(days)]
        hours, true_hours = last.running_hours_to_limit, (10 - true.head_loss_pct) / 0.2 * 24
        assert hours.low < true_hours < hours.high
        assert hours.value == pytest.approx(true_hours, rel=0.38)  # The target for a forecast.
        assert last.days_to_limit.value > last.running_hours_to_limit.value / 24


def test_live_restarts_equal_a_replay_and_a_shared_fault_is_one_alert(tmp_path):
    _, config, samples = recorded(tmp_path, [train(Fault("flow", 14.3, 40, 0.85))], 20)
    rows, now = 250, int(samples["A"].time[-1]) + DAY_MS
    for first in range(0, len(samples["A"]), rows):
        with closing(open_store(tmp_path / "state")) as db:
            for pump in config.monitored.values():
                store_history(db, pump, [samples[pump.id][first : first + rows]])
            refresh(db, config, config.monitored["B"], int(samples["A"].time[first : first + rows][-1]))
    with closing(open_store(tmp_path / "state")) as db:
        refresh(db, config, config.monitored["A"], now)
        for pump, clean in replayed(config, samples).items():
            assert (results.days(db, pump), results.events(db, pump)) == (clean.days, clean.events)
            assert [(event.kind, event.signal, event.end) for event in clean.events] == [
                ("instrument_fault", "flow", None)
            ]
        for _restart in range(2):
            alerter = Alerter(config, AgentStatus())
            alerter.begin(now, 0.0)
            alerter.read(db)
            alerter.check()
            alerter.save(db, [])
            (alarm,) = alarms.open_alarms(db)
            assert config.monitored["A"].model.tag(Signal.FLOW) in sentence(alarm.message, Locale())
