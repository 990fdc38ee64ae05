import pickle
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.paper.fits import EFFICIENCY_POWERS, efficiency_peak, fit_curve
from slurrywatch.model.days import DAILY_COLUMNS
from slurrywatch.model.pump import Method
from slurrywatch.model.results import Results
from slurrywatch_sim.spec import Fault, PumpSpec, Repair
from tests.plants import replay, simulate

SPEC = PumpSpec(wear_rate=0.004, repairs=(Repair(17.3, "overhaul"),), faults=(Fault("flow", 11.2, 13.5, gain=1.2),))


@pytest.fixture(scope="module")
def history():
    _, pump, readings = simulate(SPEC, 22, step=600)
    return pump, readings, replay(pump, readings)


@pytest.mark.slow
@settings(max_examples=6)
@given(st.lists(st.integers(0, 22 * 144), max_size=12), st.sets(st.integers(1, 21), max_size=8))
def test_chunks_reviews_and_saved_state_change_nothing(history, cuts, restart_days):
    pump, readings, whole = history
    samples, engine, found = pump.to_si(readings), Engine([pump.model], "UTC"), Results()
    for first, last in pairwise([0, *(144 * day for day in sorted(restart_days)), len(samples)]):
        edges = [first, *sorted(cut for cut in cuts if first < cut < last), last]
        found.extend(engine.run({pump.id: [samples[a:b] for a, b in pairwise(edges)]})[pump.id])
        engine = pickle.loads(pickle.dumps(engine))
    assert (found.days, found.events) == (whole.days, whole.events)


def test_a_day_uses_nothing_from_later_days_except_in_hindsight(history):
    pump, readings, whole = history

    def without_hindsight(days):
        return [{name: value for name, value in day.row.items() if "hindsight" not in name} for day in days]

    early = replay(pump, readings[: 13 * 144]).days
    assert without_hindsight(early) == without_hindsight(whole.days[:13])
    assert early != whole.days[:13]


def test_every_value_has_a_column(history):
    assert {name for day in history[2].days for name in day.row} <= {column.name for column in DAILY_COLUMNS}


def test_samples_out_of_order_are_refused(history):
    pump, readings, _ = history
    first, second = pump.to_si(readings[:10]), pump.to_si(readings[10:20])
    with pytest.raises(ValueError, match="time order"):
        Engine([pump.model], "UTC").feed({pump.id: [second, first]})
    engine = Engine([pump.model], "UTC")
    engine.feed({pump.id: [first]})
    with pytest.raises(ValueError, match="time order"):
        engine.feed({pump.id: [second]})


def test_days_follow_the_sites_clock_change():
    _, pump, readings = simulate(PumpSpec(stops_per_week=0), 11, step=900)
    rows = {str(day.date): day.filters.samples for day in replay(pump, readings, "America/Denver").days}
    assert (rows["2025-03-08"], rows["2025-03-09"]) == (96, 92)


def test_daily_means_and_energy_match_the_simulated_pump():
    plant, pump, readings = simulate(PumpSpec(meter="power", system="pipeline", stops_per_week=0, wear_rate=0), 1)
    (day,) = replay(pump, readings).days
    exact = plant.instruments["P-101"].exact(plant.truth["P-101"])
    assert day.means.flow_m3_h == pytest.approx(exact["flow"].mean(), rel=0.01)
    assert day.means.energy_kwh == pytest.approx(24 * exact["power"].mean(), rel=0.01)
    assert day.means.efficiency_pct == pytest.approx(79 * (1 - 0.25 * 0.32), abs=1.5)


def test_the_analytic_bep_and_its_interval():
    random, inside = np.random.default_rng(1), []
    for _ in range(200):
        flow = random.uniform(0.006, 0.016, 100)
        share = flow / 0.012
        efficiency = 0.8 * (2.2 * share - 1.4 * share**2 + 0.2 * share**3) + random.normal(0, 0.01, 100)
        peak = efficiency_peak(fit_curve(flow, efficiency, EFFICIENCY_POWERS))
        errors = (
            abs(peak.flow_coefficient - 0.012) / peak.flow_error,
            abs(peak.efficiency - 0.8) / peak.efficiency_error,
        )
        inside.append([error < 1.96 for error in errors])
        assert peak.measured
    assert np.mean(inside, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)


def test_a_peak_past_the_flow_seen_is_not_called_measured():
    flow = np.linspace(0.004, 0.010, 50)
    peak = efficiency_peak(fit_curve(flow, 0.8 * (2 * flow / 0.012 - (flow / 0.012) ** 2), EFFICIENCY_POWERS))
    assert (peak.flow_coefficient, peak.measured) == (pytest.approx(0.012), False)
    assert fit_curve(np.full(50, 0.01), flow, EFFICIENCY_POWERS) is None


def test_the_papers_method_follows_a_planted_drift_when_flow_swings_widely():
    spec = PumpSpec(wear_rate=0.003, clearance_share=0, feed_swing=0.2, duty=1, noise=0.1, stops_per_week=0)
    plant, pump, readings = simulate(replace(spec, system="pipeline", meter="power"), 30, step=300)
    paper = replace(pump, settings=pump.settings.model_copy(update={"method": Method.PAPER}))
    last, worn = replay(paper, readings).days[-1], plant.truth["P-101"].impeller
    true_drift = 100 * ((1 - 1.1 * worn[-288]) / (1 - 1.1 * worn[3 * 288]) - 1)
    assert last.wear.bep_efficiency_drift_pct.value == pytest.approx(true_drift, abs=1)
    assert last.wear.bep_basis == "measured"
    assert last.wear.bep_speed_coefficient == pytest.approx(last.wear.bep_head_coefficient**-0.5, rel=1e-4)
