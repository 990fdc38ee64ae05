"""Opens and closes `wear_warning` and `wear_limit`. Each keeps the figures that it began with."""

from dataclasses import dataclass, replace

from slurrywatch.analysis.forecast_dates import cheapest_rebuild_dates, limit_dates
from slurrywatch.analysis.wear import tuning
from slurrywatch.analysis.wear.forecast import Forecast
from slurrywatch.model.days import Day
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import two_figures
from slurrywatch.model.time import TimeMs


@dataclass
class _Alert:
    kind: EventKind
    event: Event | None = None  # While it is open.
    days_met: int = 0
    days_clear: int = 0


class WearAlerts:
    """Follows one pump's two wear alerts from day to day."""

    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._warning, self._limit = _Alert(EventKind.WEAR_WARNING), _Alert(EventKind.WEAR_LIMIT)

    def close_day(
        self, day: Day, forecast: Forecast, waste_kwh: float, now: TimeMs, rebuilt: TimeMs | None
    ) -> list[Event]:
        """Gives the alerts that begin or end. `waste_kwh` is wear's a day, and `rebuilt` the last rebuild."""
        wear, loss = self._pump.wear, day.wear.head_loss_pct.times(0.01)
        opens_at, clears_at = tuning.WARNING_RISK
        risk, past_limit = forecast.chance_of_limit(wear.lead_days), forecast.chance_of_limit(0)
        far_gone = tuning.WARNING_SHARE * wear.head_loss_limit
        message = self._describe(day, risk, waste_kwh)
        events = self._follow(
            self._warning,
            is_met=risk >= opens_at or loss.value >= far_gone,
            is_sure=loss.low >= far_gone,
            is_clear=risk < clears_at and loss.high < far_gone,
            is_renewed=loss.value < wear.head_loss_limit / 2,
            event=Event(EventKind.WEAR_WARNING, now, rebuilt, message),
        )
        return events + self._follow(
            self._limit,
            is_met=past_limit >= 0.5,
            is_sure=loss.low >= wear.head_loss_limit,
            is_clear=past_limit < clears_at,
            is_renewed=loss.value < far_gone,
            event=Event(EventKind.WEAR_LIMIT, now, rebuilt, message),
        )

    def _follow(
        self, alert: _Alert, *, is_met: bool, is_sure: bool, is_clear: bool, is_renewed: bool, event: Event
    ) -> list[Event]:
        """`event` starts now, and its end is when the pump was last rebuilt."""
        now, rebuilt = event.start, event.end
        alert.days_met = alert.days_met + 1 if is_met else 0
        alert.days_clear = alert.days_clear + 1 if is_clear else 0
        days_to_open, days_to_clear = tuning.CONFIRM_DAYS
        if alert.event is None:
            if alert.days_met < days_to_open and not is_sure:
                return []
            alert.event = replace(event, end=None)
            return [alert.event]
        # An alert may have begun just after the rebuild, before that was known.
        if is_renewed and rebuilt is not None and rebuilt > alert.event.start - tuning.SAME_WORK_MS and not is_sure:
            end = max(rebuilt, alert.event.start)
            if rebuilt < alert.event.start and is_met:
                return []
        elif alert.days_clear >= days_to_clear:
            end = now
        else:
            return []
        ended, alert.event, alert.days_met = replace(alert.event, end=end), None, 0
        return [ended]

    def _describe(self, day: Day, risk: float, waste_kwh: float) -> Message:
        wear, lost = self._pump.wear, day.wear.head_loss_pct
        limit = round(100 * wear.head_loss_limit, 6)
        parts = [Message("wear_lost", pump=self._pump.id, day=day.date, lost=lost.value, low=lost.low, high=lost.high)]
        dates, cheapest = limit_dates(day), cheapest_rebuild_dates(day)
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
        if cheapest and cheapest.expected <= day.date:
            parts.append(Message("wear_rebuild_pays"))
        elif cheapest and dates and cheapest.expected < dates.expected:
            parts.append(Message("wear_rebuild_cheapest", day=cheapest.expected, range=cheapest.range))
        return sentences(*parts, Message("wear_advice"))
