import math
from types import SimpleNamespace

import numpy as np

from slurrywatch.analysis.wear.energy import EnergyAccount


def test_a_rate_whose_interval_reaches_zero_leaves_the_latest_day_open():
    account = EnergyAccount(SimpleNamespace(rebuild_cost=8000, energy_price=0.14), 0)
    account.note_energy(9000, 24)
    figures = {"change": -0.05, "change_variance": 1e-6, "rate": -1.8e-4, "rate_variance": 1e-8}
    estimate = SimpleNamespace(**{name: np.full(2, figure) for name, figure in figures.items()})
    days = account.days_to_cheapest_rebuild(60, estimate, 1.0)
    assert 0 < days.low < days.value < days.high == math.inf
