import math
import random
from dataclasses import replace
from datetime import UTC

import pytest
from scipy import stats

from slurrywatch.analysis.lives.part_lives import part_lives
from slurrywatch.analysis.lives.ranking import rankings
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.lives import Life
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.pump import WearSettings
from slurrywatch.model.time import DAY_MS

WEAR = WearSettings(head_loss_limit=0.1)


def row(start, end, hours, loss, ended_by="overhaul"):
    days = (end or start + 30) - start
    return Life(
        start * DAY_MS,
        end and end * DAY_MS,
        days=days,
        hours_running=hours,
        solids_t=1000 * hours,
        head_loss_pct=Estimate.around(loss, 0.3),
        head_loss_pct_per_30_days=Estimate.around(loss * 30 / days, 0.3),
        ended_by=ended_by if end else "",
    )


def entry(day, kind="overhaul", **details):
    return MaintenanceEntry(day * DAY_MS, MaintenanceKind(kind), **details)


def by_material(**hours):
    """The ranking of lives that each ran so long to the limit, and cost the same."""
    ran = [(material, one) for material, own in hours.items() for one in own]
    rows = [row(100 * number, 100 * number + 100, one, 10) for number, (_, one) in enumerate(ran, 1)]
    log = [entry(100 * number, material=material, cost=9000) for number, (material, _) in enumerate(ran, 1)]
    return rankings(part_lives(rows, log, WEAR, UTC))[0]


def test_an_adjustment_does_not_end_the_life_of_the_parts_and_adds_to_its_cost():
    rows = [row(10, 30, 400, 4, "clearance"), row(30, 60, 600, 10), row(60, None, 100, 1)]
    log = [entry(10, cost=9000), entry(30, "clearance", cost=1000), entry(60, reason="holed")]
    first, second = part_lives(rows, log, WEAR, UTC)
    assert (first.hours, first.tonnes, first.reason) == (1000, 1e6, "holed")
    assert (first.cost_per_tonne, first.hours_to_limit.value) == pytest.approx((0.01, 1000))
    assert (first.ending, second.ending, second.hours_to_limit.known) == ("at_limit", "in_service", False)


def test_only_whole_lives_count_in_hours_and_cost_and_an_early_end_is_scaled_to_the_limit():
    rows = [row(50, 60, 200, 10), row(60, 90, 500, 5), row(90, 120, 700, 10, "detected"), row(120, 130, 50, 1)]
    rows.append(row(130, None, 600, 4))
    log = [entry(day, material=name, cost=6000) for day, name in ((10, "A05"), (60, "a05"), (90, "A05"), (130, "A05"))]
    lives = part_lives(rows, log, WEAR, UTC)
    assert [life.began_before_record for life in lives] == [True, False, False, False, False]
    assert lives[3].fitted is None
    ((choice,),) = (ranking.choices for ranking in rankings(lives))
    assert (len(choice.lives), choice.ended_early, choice.hours) == (4, 1, (600, 500, 700, 2))
    assert choice.cost_per_tonne.mean == pytest.approx(12000 / 1.2e6)
    assert choice.hours_to_limit == pytest.approx((3200 / 3, 700, 1500, 3))


def test_a_life_too_short_to_have_a_rate_gives_no_hours_to_the_limit():
    short = replace(row(10, None, 16, 3.5), head_loss_pct_per_30_days=Estimate(math.nan, math.nan, math.nan))
    assert not part_lives([short], [entry(10)], WEAR, UTC)[0].hours_to_limit.known


def test_an_impeller_is_not_compared_with_a_whole_wet_end():
    rows = [row(10, 20, 200, 10, "impeller"), row(20, 30, 200, 10)]
    log = [entry(10, material="A"), entry(20, "impeller", material="B")]
    assert [[one.name for one in ranking.choices] for ranking in rankings(part_lives(rows, log, WEAR, UTC))] == [
        ["A"],
        ["B"],
    ]


def test_parts_that_hardly_wore_come_first_and_keep_a_rival_from_winning():
    ran = [
        ("a", 400, 10),
        ("a", 410, 10),
        ("a", 420, 10),
        ("b", 900, 10),
        ("b", 910, 10),
        ("b", 920, 10),
        ("c", 990, 1),
    ]
    rows = [row(day, day + 100, hours, loss) for day, (_, hours, loss) in zip(range(100, 800, 100), ran, strict=True)]
    log = [entry(100 * number, material=name) for number, (name, _, _) in enumerate(ran, 1)]
    (ranking,) = rankings(part_lives(rows, log, WEAR, UTC))
    assert ([one.name for one in ranking.choices], ranking.verdicts[0].code) == (["c", "b", "a"], "lives_wear_unseen")


def test_two_lives_name_no_winner_however_far_apart():
    verdicts = by_material(rubber=[400, 410, 420], chrome=[2000, 2100]).verdicts
    assert [verdict.code for verdict in verdicts] == ["lives_wear_too_few", "lives_cost_too_few"]


@pytest.mark.parametrize("factor", [1.2, 1.5, 1.6, 1.7, 1.8, 3])
def test_a_winner_is_named_where_scipys_welch_test_finds_one(factor):
    rubber, chrome = [400, 520, 610], [factor * hours for hours in (430, 500, 560, 640)]
    chance = stats.ttest_ind(*([math.log(x) for x in one] for one in (rubber, chrome)), equal_var=False).pvalue
    verdicts = by_material(rubber=rubber, chrome=chrome).verdicts
    assert [verdict.values.get("best") for verdict in verdicts] == ["chrome" if chance < 0.05 else None] * 2


@pytest.mark.parametrize("materials", ["ab", "abcd"])
def test_among_equals_a_winner_is_named_at_most_one_time_in_twenty(materials):
    draw = random.Random(1)
    trials = [
        by_material(**{name: [draw.lognormvariate(7, 0.3) for _ in range(3)] for name in materials}) for _ in range(500)
    ]
    assert sum(ranking.verdicts[0].code == "lives_wear_best" for ranking in trials) <= 25
