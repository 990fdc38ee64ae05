"""States a day's head loss and its forecast, as the reason behind a verdict."""

from slurrywatch.analysis.forecast_dates import limit_dates
from slurrywatch.model.days import Day
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import two_figures

_LEAST_SHOWN_PCT = 0.1


def loss_reason(day: Day, limit_pct: float, *, dated: bool, forecast: Message | None) -> Message:
    """States the head loss, and then any `forecast`. With `dated`, it is in the past tense and gives the day."""
    loss = day.wear.head_loss_pct
    lost, low, high = (round(value, 1) for value in loss)
    if not loss.is_measurable:
        return sentences(_no_loss(day, limit_pct, dated), forecast)
    if forecast is None or lost >= limit_pct:
        if dated:
            return Message("head_was_lost_against_limit", day=day.date, lost=lost, low=low, high=high, limit=limit_pct)
        return Message("head_is_lost_against_limit", lost=lost, low=low, high=high, limit=limit_pct)
    if dated:
        return sentences(Message("head_was_lost", day=day.date, lost=lost, low=low, high=high), forecast)
    return sentences(Message("head_is_lost", lost=lost, low=low, high=high), forecast)


def forecast_reason(day: Day, limit_pct: float, *, dated: bool, standby: bool, by_past_lives: bool) -> Message | None:
    """States when the limit is expected, if the day has a forecast: as a date, or on `standby` in running hours."""
    forecast = _hours_left(day, limit_pct) if standby else _limit_date(day, limit_pct, dated)
    return sentences(Message("forecast_by_past_lives"), forecast) if forecast and by_past_lives else forecast


def _no_loss(day: Day, limit_pct: float, dated: bool) -> Message:
    lost, low, high = (round(value, 1) for value in day.wear.head_loss_pct)
    if high < 0:
        if dated:
            return Message("head_was_gained", day=day.date, gain=-lost, low=-high, high=-low)
        return Message("head_is_gained", gain=-lost, low=-high, high=-low)
    high = max(high, _LEAST_SHOWN_PCT)
    if dated:
        return Message("head_was_not_lost", day=day.date, high=high, limit=limit_pct)
    return Message("head_is_not_lost", high=high, limit=limit_pct)


def _limit_date(day: Day, limit_pct: float, dated: bool) -> Message | None:
    dates = limit_dates(day)
    if dates is None:
        return None
    if dated:
        return Message("head_was_nearing_limit", limit=limit_pct, due=dates.expected, range=dates.range)
    return Message("head_is_nearing_limit", limit=limit_pct, due=dates.expected, range=dates.range)


def _hours_left(day: Day, limit_pct: float) -> Message | None:
    hours = day.wear.running_hours_to_limit
    if not hours.value >= 1:
        return None
    if hours.low >= 1:
        return Message("hours_left", hours=two_figures(hours.value), low=two_figures(hours.low), limit=limit_pct)
    return Message("hours_left_or_none", hours=two_figures(hours.value), limit=limit_pct)
