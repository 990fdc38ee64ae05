import numpy as np
import pytest

from slurrywatch.agent.recording.aggregation import aggregate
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
