"""Opens and closes `wear_warning` and `wear_limit`. Each keeps the figures that it began with."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from slurrywatch.analysis.forecast_dates import limit_dates
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import TimeMs


class _Test(NamedTuple):
    """What one day says about one alert."""

    is_met: bool
    is_sure: bool  # So sure that it need not wait for another day.
    is_clear: bool
    is_as_new: bool  # The loss is so small that a rebuild ends the alert.


@dataclass
class _Alert:
    kind: EventKind
    event: Event | None = None  # While it is open.
    rebuilt: TimeMs = 0  # The last rebuild that was known when it opened.
    days_met: int = 0
    days_clear: int = 0

    def follow(self, test: _Test, now: TimeMs, rebuilt: TimeMs, message: Message) -> list[Event]:
        """Gives the event if it begins or ends today. Only a rebuild, or a week of clear days, ends it."""
        self.days_met = self.days_met + 1 if test.is_met else 0
        self.days_clear = self.days_clear + 1 if test.is_clear else 0
        days_to_open, days_to_clear = tuning.CONFIRM_DAYS
        if self.event is None:
            if self.days_met < days_to_open and not test.is_sure:
                return []
            self.event, self.rebuilt = Event(self.kind, now, None, message), rebuilt
            return [self.event]
        if test.is_as_new and rebuilt > self.rebuilt + tuning.SAME_WORK_MS:
            end = max(rebuilt, self.event.start)
        elif self.days_clear >= days_to_clear:
            end = now
        else:
            return []
        ended = replace(self.event, end=end)
        self.event, self.days_met = None, 0
        return [ended]


class WearAlerts:
    """Follows one pump's two wear alerts from day to day."""

    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._warning, self._limit = _Alert(EventKind.WEAR_WARNING), _Alert(EventKind.WEAR_LIMIT)

    def close_day(self, day: Day, forecast: Forecast, waste_kwh: float, now: TimeMs, rebuilt: TimeMs) -> list[Event]:
        """Gives the alerts that begin or end. Wear wastes `waste_kwh` a day. `rebuilt` is the last rebuild, or 0."""
        limit, loss = self._pump.wear.head_loss_limit, day.wear.head_loss_pct.times(0.01)
        opens_at, clears_at = tuning.WARNING_RISK
        risk, past_limit = forecast.chance_of_limit(self._pump.wear.lead_days), forecast.chance_of_limit(0)
        far_gone = tuning.WARNING_SHARE * limit
        warning = _Test(
            is_met=risk >= opens_at or loss.value >= far_gone,
            is_sure=loss.low >= far_gone,
            is_clear=risk < clears_at and loss.high < far_gone,
            is_as_new=loss.value < limit / 2,
        )
        at_limit = _Test(
            is_met=past_limit >= 0.5,
            is_sure=loss.low >= limit,
            is_clear=past_limit < clears_at,
            is_as_new=loss.value < far_gone,
        )
        message = self._describe(day, risk, waste_kwh)
        events = self._warning.follow(warning, now, rebuilt, message)
        return events + self._limit.follow(at_limit, now, rebuilt, message)

    def _describe(self, day: Day, risk: float, waste_kwh: float) -> Message:
        wear, lost = self._pump.wear, day.wear.head_loss_pct
        limit = round(wear.limit_pct, 6)
        parts = [Message("wear_lost", pump=self._pump.id, day=day.date, lost=lost.value, low=lost.low, high=lost.high)]
        dates = limit_dates(day)
        if lost.value >= limit:
            parts.append(Message("wear_at_limit", limit=limit))
        elif dates and dates.earliest != dates.latest:
            parts.append(Message("wear_limit_due", limit=limit, day=dates.expected, range=dates.range))
        else:
            parts.append(Message("wear_limit_risk", limit=limit, chance=100 * risk, days=wear.lead_days))
        if waste_kwh * wear.energy_price >= 1:
            money = two_figures(waste_kwh * wear.energy_price)
            parts.append(Message("wear_waste_priced", kwh=two_figures(waste_kwh), money=money, currency=wear.currency))
        elif waste_kwh >= 1:
            parts.append(Message("wear_waste", kwh=two_figures(waste_kwh)))
        return sentences(*parts, Message("wear_advice"))
