import shutil
from types import SimpleNamespace

import pytest

from slurrywatch.agent.recording.aggregation import aggregate, readers
from slurrywatch.agent.time_until_full import TimeUntilFull
from slurrywatch.store.readings import frames
from slurrywatch.store.upkeep import retention
from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import PumpSpec
from tests.plants import START, config_from
from tests.stores import INFLUX, capped, layout_of, polls

STEP = 10  # Seconds: each poll becomes one lot of points, as in a running agent.


def outage(tmp_path, db, pumps, cap):
    """Gives the estimate after each poll, until the cap drops a point."""
    plant = Plant([PumpSpec(id=f"P-{number}") for number in range(pumps)], START)
    config = capped(config_from(tmp_path, config_text(plant) + INFLUX), cap)
    time_until_full, estimates = TimeUntilFull(config), []
    for frame in polls(plant, layout_of(config), 1000, STEP):
        frames.append(db, [frame])
        aggregate(db, config, STEP * 1000)
        if retention.trim(db, config, STEP * 1000, readers(config)).dropped_samples:
            break
        estimates.append(time_until_full.seconds_left(db, failing=True, seconds=STEP * len(estimates)))
    return time_until_full, estimates


@pytest.mark.slow
@pytest.mark.parametrize(("pumps", "cap"), [(1, 0.4e6), (10, 0.8e6), (25, 1.2e6)])
def test_the_store_lasts_as_long_as_was_said_and_not_many_times_longer(tmp_path, db, pumps, cap):
    _, estimates = outage(tmp_path, db, pumps, cap)
    assert 100 < len(estimates) < 1000
    assert estimates[:30] == [None] * 30
    lasted = [STEP * (len(estimates) - index) for index in range(len(estimates))]
    assert all(said <= left for said, left in zip(estimates[30:], lasted[30:], strict=True))
    assert estimates[30] > lasted[30] / 3


@pytest.mark.slow
def test_a_full_disk_counts_like_the_cap_and_each_outage_is_watched_anew(tmp_path, db, monkeypatch):
    time_until_full, estimates = outage(tmp_path, db, 1, 1e9)
    assert estimates[-1] > 30 * 86400
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=10**10, free=0))
    assert time_until_full.seconds_left(db, failing=True, seconds=10_000) == 0
    assert time_until_full.seconds_left(db, failing=False, seconds=10_010) is None
    assert time_until_full.seconds_left(db, failing=True, seconds=10_020) is None
