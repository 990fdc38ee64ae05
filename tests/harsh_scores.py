"""Scores the engine's results on a harsh plant against its truth.

Figures are not scored on a pump's first eight days with data, before it has been seen as new, on the day of a rebuild
and its next two, or from the start of an instrument fault to the day after its end. NaN means nothing to score.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from slurrywatch.analysis.engine import Engine
from slurrywatch.model.days import WearFigures
from slurrywatch.model.estimate import UNKNOWN
from slurrywatch.model.time import DAY_MS
from tests.harsh_plants import FIRST_DATE, LIMIT_PCT, has_power
from tests.plants import START

NOTICE_DAYS = 7
FORECAST_DAYS = (7, 45)
FAIR_WARNING_HOURS = 42 * 24  # A warning this close to the limit is not false, however small the loss.
NO_FIGURES_RMS = 99.0


class Score(NamedTuple):
    """Errors in points and shares from 0 to 1; counts of events; and what was missed or false, to read."""

    figures: dict
    counts: Counter
    mistakes: list


class Reported(NamedTuple):
    """One of the engine's events, in whole days of the run."""

    pump: str
    kind: str
    start: int
    end: float
    tag: str | None

    def matches(self, true):
        """Says whether it touches the span from the day before a true event to three days after."""
        return self.start <= int(true.start) + 3 and self.end >= int(true.start) - 1


def results_of(harsh):
    """Runs the engine on a harsh plant, and gives the `Results` of each pump by its id."""
    results = {}
    for group in harsh.config().groups:
        engine = Engine([pump.model for pump in group], "UTC")
        results |= engine.run({pump.id: [pump.to_si(harsh.samples(pump.id))] for pump in group})
    return results


def score(harsh, results):
    """Scores `results`, the `Results` of each pump by its id. A forecast that is not given is 100 % off."""
    head, efficiency, forecast = [], [], []
    name, per_day = ("running_hours_to_limit", 24) if harsh.takes_turns else ("days_to_limit", 1)
    for pump, truth in harsh.truth.items():
        figures = {(day.date - FIRST_DATE).days: day.wear for day in results[pump].days}
        for day in scored_days(harsh, pump):
            true, wear = truth[day], figures.get(day, WearFigures())
            head.append((true.head_loss_pct, *wear.head_loss_pct))
            if has_power(harsh, pump):
                efficiency.append((true.efficiency_loss_pct, *wear.efficiency_loss_pct))
            if FORECAST_DAYS[0] <= getattr(true, name) / per_day <= FORECAST_DAYS[1]:
                forecast.append((getattr(true, name), *getattr(wear, name, UNKNOWN)))
    figures = _loss_figures("head", head) | _loss_figures("efficiency", efficiency) | _forecast_figures(forecast)
    result = Score(figures, Counter(pump_years=sum(map(len, harsh.truth.values())) / 365), [])
    reported = [
        Reported(pump, str(event.kind), _day(event.start), _day(event.end), harsh.tags[pump].get(event.signal))
        for pump, own in results.items()
        for event in own.events
    ]
    for judge in (_judge_alerts, _judge_repairs, _judge_faults):
        for total, hits, right, subject in judge(harsh, reported):
            result.counts.update({total: 1, hits: int(right)} if hits else {total: 1})
            if not right:
                result.mistakes.append((harsh.story, f"missed: {total}" if hits else total, subject))
    return result


def pool(scores):
    """Gives the mean of each figure over the plants, the worst plant's RMS errors, and the sums of the counts."""
    scores = list(scores)
    figures = {}
    for name in scores[0].figures:
        known = [one.figures[name] for one in scores if not math.isnan(one.figures[name])]
        figures[name] = max(known, default=math.nan) if name.endswith("_worst") else _mean(known)
    counts = sum((one.counts for one in scores), Counter())
    return Score(figures, counts, [mistake for one in scores for mistake in one.mistakes])


def score_line(result):
    """Puts a score, or a pool of them, in one line."""
    return (
        "head {head_rms:.2f} (worst {head_worst:.2f}) inside {head_inside:.0%} ±{head_half_width:.1f} "
        "on {head_given:.0%} | efficiency {efficiency_rms:.2f} (worst {efficiency_worst:.2f}) "
        "inside {efficiency_inside:.0%} | forecast on {forecast_given:.0%} error {forecast_error:.0%} "
        "inside {forecast_inside:.0%} | "
    ).format_map(result.figures) + (
        "warned {limits_warned}/{limits} rebuilds {rebuilds_found}/{rebuilds} faults {faults_named}/{faults} | "
        "false alerts {false_wear_alerts} other {other_false_events} in {pump_years:.1f} pump-years"
    ).format_map(result.counts)


def scored_days(harsh, pump):
    """Lists the days on which a pump's figures count."""
    days = sorted(harsh.truth[pump])
    left_out = set(days[:8])
    for event in harsh.events:
        if event.kind == "instrument_fault":
            left_out.update(range(int(event.start), int(event.end) + 2))
        elif (event.pump, event.detail) == (pump, "overhaul"):
            left_out.add(int(event.start))
            left_out.update([day for day in days if day > event.start][:2])
    return [day for day in days if day not in left_out and harsh.truth[pump][day].new_pump_seen]


def _day(time_ms):
    return math.inf if time_ms is None else int((time_ms - 1000 * START) // DAY_MS)


def _mean(values):
    return float(np.mean(values)) if len(values) else math.nan


def _given(rows):
    """Gives the truth, value, low and high end of the rows that have a value, and whether each interval holds."""
    table = np.array(rows, dtype=float).reshape(-1, 4)
    true, value, low, high = table[np.isfinite(table[:, 1])].T
    return true, value, low, high, (low <= true) & ~(true > high)


def _loss_figures(name, rows):
    true, value, low, high, inside = _given(rows)
    rms = NO_FIGURES_RMS if rows and not len(true) else math.sqrt(_mean((value - true) ** 2))
    return {
        f"{name}_rms": rms,
        f"{name}_worst": rms,
        f"{name}_given": len(true) / len(rows) if rows else math.nan,
        f"{name}_inside": _mean(inside),
        f"{name}_half_width": _mean(np.nan_to_num(high) - np.nan_to_num(low)) / 2,
    }


def _forecast_figures(rows):
    true, value, _, _, inside = _given(rows)
    errors = [*abs(value / true - 1), *[1.0] * (len(rows) - len(true))]
    return {
        "forecast_given": len(true) / len(rows) if rows else math.nan,
        "forecast_error": float(np.median(errors)) if rows else math.nan,
        "forecast_inside": _mean(inside),
    }


def _was_reached(truth, due):
    """A limit that a rebuild or the end of the record forestalled could not be warned of up to its day."""
    return due in truth and truth[due].head_loss_pct >= LIMIT_PCT


# Each judge yields what to count, what to count as well if it was right, whether it was, and what it was about.
def _judge_alerts(harsh, reported):
    for pump, truth in harsh.truth.items():
        alerts = [one for one in reported if one.pump == pump and one.kind in ("wear_warning", "wear_limit")]
        limits = {day + true.days_to_limit for day, true in truth.items() if true.new_pump_seen}
        for due in sorted(due for due in limits if _was_reached(truth, due)):
            warned = any(alert.start + NOTICE_DAYS <= due <= alert.end for alert in alerts)
            yield "limits", "limits_warned", warned, (pump, due)
        for alert in alerts:
            true = truth[min(truth, key=lambda day: abs(day - alert.start))]
            fair = alert.kind == "wear_warning" and true.running_hours_to_limit <= FAIR_WARNING_HOURS
            if true.head_loss_pct < LIMIT_PCT / 2 and not fair:
                yield "false_wear_alerts", None, False, alert


def _judge_repairs(harsh, reported):
    repairs = [true for true in harsh.events if true.kind == "maintenance"]
    bursts = [true for true in harsh.events if true.kind == "burst"]
    found = [one for one in reported if one.kind == "maintenance"]
    for true in repairs:
        if true.detail == "overhaul" and max(harsh.truth[true.pump]) > int(true.start) + 2:
            yield "rebuilds", "rebuilds_found", any(one.pump == true.pump and one.matches(true) for one in found), true
    for one in found:
        if not any(one.pump == true.pump and one.matches(true) for true in repairs):
            yield "other_false_events", None, False, one
    for one in reported:
        if one.kind == "sudden_loss" and not any(map(one.matches, bursts)):
            yield "other_false_events", None, False, one


def _judge_faults(harsh, reported):
    blamed = [one for one in reported if one.kind == "instrument_fault"]
    drifting = {true.detail for true in harsh.events if true.kind == "drift"}
    rightly = set()
    for true in harsh.events:
        if true.kind == "instrument_fault":
            meanwhile = [one for one in blamed if int(true.start) - 4 <= one.start <= int(true.end)]
            rightly.update(one for one in meanwhile if one.tag == true.detail)
            yield "faults", "faults_named", {one.tag for one in meanwhile} == {true.detail}, true
    for one in blamed:
        if one not in rightly and one.tag not in drifting:
            yield "other_false_events", None, False, one
