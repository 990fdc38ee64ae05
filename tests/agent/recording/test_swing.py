import numpy as np
import pytest

from slurrywatch.agent.recording.aggregation import aggregate
from slurrywatch.analysis.screening.swing import swing_by_minute, swings_by_pump
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import SWING, Signal
from slurrywatch.store.readings import frames, minutes
from tests.alerts.rig import Rig


def test_a_stored_minute_keeps_the_swing_of_its_polls_and_its_named_points(tmp_path):
    rig = Rig(tmp_path, bearings=("de",))
    rig.force(flow=lambda s: 2000 * (1 + 0.2 * np.sin(s / 2)), current=lambda s: 200 * (1 + 0.2 * np.sin(s / 2)))
    rig.force(vibration_de=3.0)
    for _ in range(130):
        rig.advance(1.0)
        frames.append(rig.db, [rig.status.frame])
    aggregate(rig.db, rig.config, tick=1000)
    (stored,) = minutes.read(rig.db, rig.config.monitored["P-101"], 0, rig.now)
    assert stored.values[SWING] == pytest.approx([0.2 / np.sqrt(2)] * 2, rel=0.15)
    assert stored.values[Signal("vibration_de")] == pytest.approx([0.003] * 2)


def test_pumps_worked_as_one_array_get_the_swings_that_each_gets_alone():
    signals = {"A": ("flow", "current"), "B": ("speed", "power"), "C": ("power", "current", "flow"), "D": ("flow",)}
    layout = Layout(tuple(PumpSignal(pump, Signal(name), "") for pump, names in signals.items() for name in names))
    random, time, starts = np.random.default_rng(0), 1000 * np.arange(30, 183), 60_000 * np.arange(4)
    polls = random.normal(100, 10, (len(time), len(layout.signals)))
    polls[random.random(polls.shape) < 0.1] = np.nan
    swings = swings_by_pump(layout, time, polls, starts)
    assert list(swings) == ["A", "C"]
    for pump, swing in swings.items():
        alone = Samples(time, {signal: polls[:, position] for signal, position in layout.columns[pump].items()})
        np.testing.assert_array_equal(swing, swing_by_minute(alone, starts))
        assert np.isfinite(swing).tolist() == [True, True, True, False]
