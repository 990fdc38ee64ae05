"""Raises and clears `wear_warning` and `wear_limit`, and puts the finding into words."""

from dataclasses import dataclass
from datetime import date, timedelta

from slurrywatch.analysis.wear.forecast import FARTHEST_DAYS
from slurrywatch.analysis.wear.losses import Figure
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.messages import verbatim
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import two_figures

WARNING_SHARE = 0.7
_DAYS_TO_CONFIRM = 2


@dataclass(frozen=True)
class Finding:
    date: date
    head_loss: Figure
    days_to_limit: Figure
    waste: float  # kWh a day.
    days_to_cheapest_rebuild: Figure


@dataclass
class _Watch:
    kind: EventKind
    days_met: int = 0
    start: int | None = None
    raised_at: float = 0.0
    message: str = ""


class Thresholds:
    def __init__(self, pump: Pump) -> None:
        self._pump = pump
        self._warning, self._limit = _Watch(EventKind.WEAR_WARNING), _Watch(EventKind.WEAR_LIMIT)

    def close_day(self, finding: Finding, time: int, renewed: int | None) -> list[Event]:
        """`renewed` is when the pump last recovered, if that was just now."""
        limit, lead_days = self._pump.wear.head_loss_limit, self._pump.wear.lead_days
        lost, days = finding.head_loss, finding.days_to_limit
        # A figure that is mostly doubt raises nothing, and nor does a shaky forecast early in the pump's life.
        real = lost.low >= lost.value / 2
        soon = days.value <= lead_days and (days.high <= 2 * lead_days or lost.low >= limit / 2)
        warned = real and (soon or lost.value >= WARNING_SHARE * limit)
        return [
            *self._follow(self._warning, warned, WARNING_SHARE * limit, finding, time, renewed),
            *self._follow(self._limit, real and lost.value >= limit, limit, finding, time, renewed),
        ]

    def _follow(
        self, watch: _Watch, met: bool, threshold: float, finding: Finding, time: int, renewed: int | None
    ) -> list[Event]:
        lost = finding.head_loss
        watch.days_met = watch.days_met + 1 if met else 0
        if watch.start is None:
            if watch.days_met < _DAYS_TO_CONFIRM and not lost.low >= threshold:
                return []
            watch.start, watch.raised_at = time, min(lost.value, threshold)
        # Wear does not heal, so without a repair the whole interval must fall below where the event began.
        if not met and (lost.value if renewed else lost.high) < watch.raised_at:
            start, watch.start = watch.start, None
            return [Event(watch.kind, start, max(renewed or time, start), verbatim(watch.message))]
        watch.message = _describe(self._pump, finding) + " Plan a wet-end rebuild."
        return [Event(watch.kind, watch.start, None, verbatim(watch.message))]


def _describe(pump: Pump, finding: Finding) -> str:
    lost, days, limit = finding.head_loss.times(100), finding.days_to_limit, f"{100 * pump.wear.head_loss_limit:g} %"
    sentences = [f"{pump.id} has lost {lost.value:.1f} % of head ({lost.low:.1f} to {lost.high:.1f})."]
    if days.value == 0:
        sentences.append(f"It has reached the {limit} limit.")
    elif days.known:
        sentences.append(f"It reaches the {limit} limit around {_dates(finding.date, days)}.")
    if finding.waste >= 1:
        money = finding.waste * pump.wear.energy_price
        price = f" ({two_figures(money):,.0f} {pump.wear.currency}".rstrip() + ")" if money >= 1 else ""
        sentences.append(f"Wear now wastes {two_figures(finding.waste):,.0f} kWh{price} a day.")
    if (cheapest := finding.days_to_cheapest_rebuild).value == 0:
        sentences.append("A rebuild already pays for itself in energy.")
    elif cheapest.value < days.value:
        sentences.append(f"Rebuilding is cheapest around {_dates(finding.date, cheapest)}.")
    return " ".join(sentences)


def _dates(today: date, days: Figure) -> str:
    def written(ahead: float) -> str:
        day = today + timedelta(round(ahead))
        return f"{day.day} {day:%B}" + (f" {day.year}" if ahead > 180 else "")

    latest = f"to {written(days.high)}" if days.high < FARTHEST_DAYS else "or later"
    return f"{written(days.value)} ({written(days.low)} {latest})"
