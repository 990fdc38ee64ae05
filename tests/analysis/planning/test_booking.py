import math
from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise
from statistics import NormalDist

import numpy as np
import pytest

from slurrywatch.analysis.health import Health, State
from slurrywatch.analysis.planning.booking import DatedForecast, plan_rebuild, with_plan
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.model.days import Day
from slurrywatch.model.messages import Message
from slurrywatch.model.shutdowns import Shutdown
from slurrywatch.text.sentences import Locale, sentence

TODAY = date(2026, 3, 1)
# The loss is 0.06 ± 0.004 and rises by 0.001 a day, so the limit is 40 ± 4 days off, and 34 days are 90 % safe.
STEADY = Forecast(0.1, 0.06, 0.001, 0.004**2, 0, 0, 0, 0)


def after(days):
    return TODAY + timedelta(days=days)


def health(state=State.WARNING, row=(), **more):
    usual = {"head_loss_pct": 6.0, "head_loss_pct_low": 5.2, "running_hours_to_limit": 960.0}
    day = Day.from_row(TODAY, usual | dict(row))
    return replace(Health(state, Message("health_plan_rebuild"), None, day), **more)


def planned(shutdowns, own=None, forecast=STEADY, age=0, **more):
    calendar = [Shutdown(after(days)) for days in shutdowns]
    return plan_rebuild(own or health(), forecast and DatedForecast(forecast, after(-age)), calendar, TODAY, **more)


@pytest.mark.parametrize(
    ("shutdowns", "days", "why"),
    [
        ([-3, 10, 34, 35, 60], 34, "last shutdown that it reaches with 90 % chance. Its chance of lasting until the"),
        ([10, 20], 20, "Add later shutdowns"),
        ([36], 34, "until the next shutdown, on 6 Apr 2026, is 84 %"),
        ([], 34, "the last day that it reaches with 90 % chance"),
    ],
)
def test_the_date_is_the_last_safe_shutdown_or_else_the_last_safe_day(shutdowns, days, why):
    plan = planned(shutdowns, lead_days=21)
    assert (plan.rebuild_on, plan.order_parts_by) == (after(days), after(days - 21))
    assert why in sentence(plan.in_full, Locale())


def test_chances_count_from_the_forecasts_date_unless_the_pump_has_stood_since():
    def chances(plan):
        return [one.to_last_pct for one in plan.chances]

    exact = [100 * (1 - NormalDist(40, 4).cdf(days)) for days in (30, 36, 44)]
    assert chances(planned([30, 36, 44])) == pytest.approx(exact, abs=0.1)
    assert chances(planned([20, 26, 34], age=10)) == pytest.approx(exact, abs=0.1)
    assert chances(planned([30, 36, 44], health(standby=True), age=10)) == pytest.approx(exact, abs=0.1)
    assert planned([], health(standby=True), age=10).limit[1:] == (after(32), after(47))


@pytest.mark.parametrize("cheapest", [0, 8, 14, 16, 24, 90])
def test_an_earlier_shutdown_is_booked_if_a_day_of_life_then_costs_less(cheapest):
    age, growth, shutdowns = 20, 3.0, [5, 18, 30]
    rebuild_cost = growth * (age + cheapest) ** 2 / 2
    best = min(shutdowns, key=lambda days: (rebuild_cost + growth * (age + days) ** 2 / 2) / (age + days))
    plan = planned([*shutdowns, 90], health(row={"days_to_cheapest_rebuild": cheapest}), life_began=after(-age))
    assert plan.rebuild_on == after(best)
    assert (plan.why.code == "plan_cheaper") == (best != 30)


@pytest.mark.parametrize(
    ("own", "forecast", "has_chance"),
    [
        (health(State.HEALTHY, {"running_hours_to_limit": math.nan}), STEADY, True),
        (health(State.HEALTHY, no_trend=True), STEADY, True),
        (health(State.CHECK, loss_in_doubt=True), STEADY, False),
        (health(State.UNKNOWN, day=None, awaiting_data=True), STEADY, False),
        (health(), None, False),
    ],
)
def test_no_date_is_made_up(own, forecast, has_chance):
    plan = planned([10], own, forecast, lead_days=21)
    assert (plan.rebuild_on, plan.order_parts_by, plan.next_chance.shutdown.date) == (None, None, after(10))
    assert math.isfinite(plan.next_chance.whole_pct) == has_chance
    assert with_plan(own, plan) == own


@pytest.mark.parametrize(
    ("last", "state", "row", "rebuild_on", "order_by", "why"),
    [
        (4, State.HEALTHY, {}, after(4), after(-3), "plan_calendar_ends"),
        (3, State.HEALTHY, {}, None, after(27), "plan_outlasts_calendar"),
        (3, State.WARNING, {}, after(34), after(27), "plan_after_calendar"),
        (3, State.HEALTHY, {"days_to_cheapest_rebuild": 10}, after(3), after(-4), "plan_calendar_ends"),
    ],
)
def test_a_pump_that_can_wait_a_month_past_its_calendar_gets_no_shutdown(last, state, row, rebuild_on, order_by, why):
    plan = planned([1, last], health(state, row), lead_days=7, life_began=after(-20))
    assert (plan.rebuild_on, plan.order_parts_by, plan.why.code) == (rebuild_on, order_by, why)
    assert (plan.shutdown is not None) == (rebuild_on == after(last))


def test_a_date_is_never_past_but_an_order_may_be_overdue():
    assert planned([10], health(State.LIMIT), None).rebuild_on == TODAY
    own = health()
    plan = planned([], own, age=38, lead_days=7)
    assert sentence(with_plan(own, plan).verdict, Locale()) == (
        "Plan a wet-end rebuild. The date to book is 1 Mar 2026. There is no later day that it reaches with 90 %"
        " chance."
    )
    assert sentence(plan.ordering, Locale()).startswith("The parts had to be ordered by 22 Feb 2026")


def test_chances_are_calibrated_on_lives_that_wear_as_the_forecast_assumes():
    """Each life has its own loss, a rate that wanders, and steps. tests/benchmarks/chances.py adds the estimator."""
    random, days, trials, kept = np.random.default_rng(16), 120, [], []
    for _ in range(60):
        rate = random.uniform(0.0005, 0.002)
        forecast = Forecast(0.1, random.uniform(0, 0.08), rate, 0.005**2, 0, (rate / 5) ** 2, 3e-7, (rate / 40) ** 2)
        rates = random.normal(rate, rate / 5, (200, 1)) + random.normal(0, rate / 40, (200, days)).cumsum(axis=1)
        wear = (rates + random.normal(0, math.sqrt(3e-7), (200, days))).cumsum(axis=1)
        lasted = np.maximum.accumulate(random.normal(forecast.loss, 0.005, (200, 1)) + wear, axis=1) < 0.1
        plan = planned(range(7, days, 7), forecast=forecast)
        trials += [
            (one.to_last_pct, 100 * lasted[:, (one.shutdown.date - TODAY).days - 1].mean()) for one in plan.chances
        ]
        kept.append(lasted[:, (planned([], forecast=forecast).rebuild_on - TODAY).days - 1].mean())
    given, happened = np.array(trials).T
    for low, high in pairwise([0, 10, 30, 50, 70, 90, 101]):
        band = (low <= given) & (given < high)
        assert happened[band].mean() == pytest.approx(given[band].mean(), abs=3)
    assert 0.89 < np.mean(kept) < 0.93
