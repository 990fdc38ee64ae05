import json
from dataclasses import replace

import numpy as np
import pytest

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.store import checkpoints
from slurrywatch.text.sentences import Locale, sentence
from slurrywatch_sim.instruments import signals_of
from slurrywatch_sim.spec import Fault, Repair
from tests.analysis.wear.stories import at
from tests.plants import simulate
from tests.stores import reloaded
from tests.wear_trials import random_pump


@pytest.mark.parametrize("seed", range(25))
def test_gross_faults_and_odd_logs_give_sound_figures_or_none(db, seed):
    draw, spec = np.random.default_rng(seed), random_pump(seed)

    def pick(*choices):
        return choices[draw.integers(len(choices))]

    days, signals = pick(3, 12, 30), signals_of(spec)
    starts = draw.uniform(-3, days, pick(0, 2, 5))
    spec = replace(
        spec,
        faults=tuple(Fault(pick(*signals), day, day + pick(0.3, 3, 99), pick(0, 0.4, 1.2, 10, -1)) for day in starts),
        repairs=(Repair(draw.uniform(0, days), "overhaul", pick(1, 200)),),
        noise=pick(0, 1, 5),
        stops_per_week=pick(0, 20),
        wear_rate=pick(0, 0.005),
    )
    work = [
        MaintenanceEntry(at(draw.uniform(-2, days)), pick(*MaintenanceKind), pick(*signals)) for _ in range(pick(0, 3))
    ]
    _, pump, readings = simulate(spec, days, pick(900, 1800), seed)
    wear = replace(pump.model.wear, baseline_days=pick(1, 7), energy_price=0.1, rebuild_cost=5000)
    engine = Engine([replace(pump.model, wear=wear)], "America/Santiago", {pump.id: work})
    results = engine.run({pump.id: [pump.to_si(readings)]})[pump.id]
    json.dumps(engine.evidence(pump.id), allow_nan=False)
    assert reloaded(db, checkpoints.serialise(engine)).engine.evidence(pump.id) == engine.evidence(pump.id)
    for day in results.days:
        for name in (name for name in day.row if f"{name}_low" in day.row):
            assert day.row[f"{name}_low"] <= day.row[name] <= day.row.get(f"{name}_high", np.inf), name
    assert all(
        " nan" not in sentence(event.message, Locale()) and (event.end or event.start) >= event.start
        for event in results.events
    )
