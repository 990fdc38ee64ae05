"""What a clearance adjustment would win back now. It goes by past adjustments, or else by how power moved."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.model.days import WearFigures
from slurrywatch.model.estimate import NORMAL_95, Estimate
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import Json, two_figures

_LEAST_LOSS_PCT = 1.0  # With less, there is nothing to choose between, and no share can be told.
_LEAST_GAIN_PCT = 0.3
_LEAST_SPREAD = 0.25  # Assumed: the standard deviation from one adjustment to the next, as a share of their mean.
# In %, at equal flow and speed: for a gap that leaks 5 % of the flow, and for an impeller that is 1 % smaller.
# They are derived from pump physics, not measured.
_GAP_HEAD_LOSS, _GAP_POWER_RISE = 1.2, 2.5
_IMPELLER_HEAD_LOSS, _IMPELLER_POWER_FALL = 2.2, 2.5


class Adjustment(NamedTuple):
    """The head that an adjustment would win back, in points of head loss, and what that rests on."""

    head_won_back_pct: Estimate
    past_adjustments: int  # With none, it is an indication from how power moved against head.
    message: Message


def adjustment_now(wear: WearFigures, repairs: Sequence[Json]) -> Adjustment | None:
    """Weighs an adjustment of a pump with these figures. None if too little is lost, or there is nothing to go by.

    `repairs` are those of the pump's evidence, oldest first.
    """
    loss = wear.head_loss_pct
    if not (loss.is_measurable and loss.value >= _LEAST_LOSS_PCT):
        return None
    shares, loss_left = _past_shares(repairs)
    if shares:
        gain = _within(_next_share(shares).times(max(loss.value - loss_left, 0)), loss.value)
        basis = Message("adjust_from_one") if len(shares) == 1 else Message("adjust_from_past", count=len(shares))
    elif wear.efficiency_loss_pct.known:
        gain = _within(_from_power(loss.value, wear.efficiency_loss_pct), loss.value)
        basis = Message("adjust_from_power")
    else:
        return None
    return Adjustment(gain, len(shares), sentences(_describe(gain, wear), basis))


def _past_shares(repairs: Sequence[Json]) -> tuple[list[Estimate], float]:
    """Gives each adjustment's gain as a share of the loss since earlier work, and the loss after the last work."""
    shares, loss_left = [], 0.0
    for repair in repairs:
        before = Estimate.from_json(repair["head_loss_before_pct"])
        won = Estimate.from_json(repair["head_won_back_pct"])
        if not (before.known and won.known):
            if not repair["is_adjustment"]:
                loss_left = 0.0
            continue
        won = won.times(1 - before.value / 100)  # It was a share of the worn head.
        worn_since = before.value - loss_left
        if repair["is_adjustment"] and worn_since >= _LEAST_LOSS_PCT:
            shares.append(won.times(1 / worn_since))
        loss_left = max(before.value - won.value, 0.0)
    return shares, loss_left


def _next_share(shares: Sequence[Estimate]) -> Estimate:
    """Predicts the next adjustment's share: the error of the mean so far, and the spread from one to the next."""
    sds = [(share.high - share.low) / (2 * NORMAL_95) for share in shares]
    weights = [1 / (sd**2 + _LEAST_SPREAD**2) for sd in sds]
    values = [share.value for share in shares]
    mean = statistics.fmean(values, weights)
    spread = max(_LEAST_SPREAD * abs(mean), statistics.stdev(values) if len(values) > 1 else 0.0)
    error = math.hypot(*(weight * sd for weight, sd in zip(weights, sds, strict=True))) / sum(weights)
    return Estimate.around(mean, math.hypot(spread, error))


def _from_power(head_loss: float, efficiency_loss: Estimate) -> Estimate:
    """Bounds the head that an open gap costs.

    A gap raises the power, a smaller impeller lowers it, and blunt vanes leave it. The gap is least if the rest of the
    loss is blunt vanes, and greatest if the rest is a smaller impeller, which hides some of the gap's power.
    """
    least_rise, most_rise = (
        100 * ((100 - head_loss) / (100 - lost) - 1) for lost in (efficiency_loss.low, efficiency_loss.high)
    )
    head_per_power = _IMPELLER_HEAD_LOSS / _IMPELLER_POWER_FALL
    # Both count gaps of the size for which `_GAP_HEAD_LOSS` and `_GAP_POWER_RISE` hold.
    least = max(least_rise, 0) / _GAP_POWER_RISE
    most = (head_loss + head_per_power * most_rise) / (_GAP_HEAD_LOSS + head_per_power * _GAP_POWER_RISE)
    return Estimate((least + most) / 2, least, most).times(_GAP_HEAD_LOSS)


def _within(gain: Estimate, loss: float) -> Estimate:
    """Keeps a gain between nothing and the whole loss."""
    return Estimate(*(min(max(end, 0.0), loss) for end in gain))


def _describe(gain: Estimate, wear: WearFigures) -> Message:
    lost = wear.head_loss_pct.value
    if gain.high < _LEAST_GAIN_PCT:
        return Message("adjust_wins_nothing", lost=lost)
    wins = Message("adjust_wins", won=gain.value, low=gain.low, high=gain.high, lost=lost)
    rate = wear.head_loss_rate_pct  # Per 30 days.
    days = 30 * gain.value / rate.value if rate.low > 0 else 0.0
    return sentences(wins, Message("adjust_buys_days", days=two_figures(days)) if days >= 2 else None)
