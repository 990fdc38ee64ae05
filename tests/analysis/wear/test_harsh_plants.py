"""The estimate on one plant of each harsh story. `tests.benchmarks.wear_accuracy` measures it on many more."""

import pytest

from tests.harsh_plants import STORIES, harsh_plant
from tests.harsh_scores import pool, results_of, score, score_line


@pytest.mark.slow
def test_on_harsh_plants_the_intervals_hold_and_limits_are_warned_of():
    plants = [harsh_plant(seed, days=200, step=900) for seed in range(len(STORIES))]
    total = pool(score(harsh, results_of(harsh)) for harsh in plants)
    figures, counts, line = total.figures, total.counts, score_line(total)
    assert figures["head_rms"] < 2 and figures["head_inside"] > 0.88 and figures["head_given"] > 0.95, line
    assert figures["forecast_given"] > 0.8 and figures["forecast_inside"] > 0.8, line
    assert counts["limits_warned"] >= 0.8 * counts["limits"] > 0, line
    assert counts["rebuilds_found"] >= 0.9 * counts["rebuilds"] > 0, line
    assert counts["false_wear_alerts"] <= 1 and counts["other_false_events"] <= counts["pump_years"] / 2, line
