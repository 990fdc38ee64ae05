"""Charts of wear, the BEP and lost energy, day by day."""

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import pairwise
from statistics import fmean
from typing import Any, TypeAlias

from slurrywatch.analysis.forecast_dates import ForecastDates
from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.analysis.waste import Cause, lost_kwh
from slurrywatch.model.days import FARTHEST_DAYS, Day
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import EventKind
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.display import Display
from slurrywatch.text.labels import cause_label
from slurrywatch.text.language import gettext as _
from slurrywatch.web.charts.chart import AMBER, BLUE, GREY, LIGHT_GREY, RED, TEAL, Chart, Mark
from slurrywatch.web.charts.common import add_instrument_fault, add_repair, add_wear_limit, chart_by_date, noon

_Figure: TypeAlias = Callable[[Day], Estimate]  # Picks one of a day's estimates.

_CAUSE_COLOURS = {Cause.WEAR: AMBER, Cause.OFF_BEP: BLUE, Cause.SOLIDS: LIGHT_GREY, Cause.OTHER: TEAL}
_MOST_DAILY_BARS = 300
_MOST_LARGE_DOTS = 60
_SHORTEST_PAST = timedelta(days=45)  # A shorter record gets as much room for its forecast as one of this length.


def wear_chart(record: PumpRecord, status: PumpStatus, display: Display) -> Chart | None:
    """Draws the head lost in hindsight, with its limit and its forecast. It gives None if no day has the figure."""
    days = [day for day in record.with_data if _best_head_loss(day).known]
    if not days:
        return None
    limit_pct, health = status.limit_pct, status.health
    if status.reference.is_new:
        caption = _("Against the same pump as new, at the same flow, speed and slurry.")
    else:
        caption = _("Against the same pump at the start of the record, at the same flow, speed and slurry.")
    if any(day.wear.head_loss_pct_hindsight.known for day in days):
        caption += " " + _("The past is drawn as later days show it, so it can differ from what was said at the time.")
    chart = chart_by_date(_("Head lost to wear"), caption, _("Head lost, %"), record)
    _add_trend(chart, record, _best_head_loss, _("Head lost"), BLUE, display)
    add_wear_limit(chart, limit_pct)
    if health.day and health.forecast:
        _add_forecast(chart, record, health.day, health.forecast, limit_pct)
    _add_baseline_and_events(chart, record, display)
    drawn = [value for day in days for value in _best_head_loss(day) if math.isfinite(value)]
    low, high = min(0.0, *drawn), max(limit_pct, *drawn)
    chart.y_axis["range"] = [low - 0.04 * (high - low), high + 0.08 * (high - low)]
    return chart


def efficiency_charts(record: PumpRecord, display: Display) -> list[Chart]:
    """Draws the efficiency lost, and the drift of the BEP. A chart with no figures is left out."""
    caption = _("The share of the baseline pump's efficiency that is gone.")
    lost = chart_by_date(_("Efficiency lost"), caption, _("Lost, %"), record)
    _add_trend(lost, record, lambda day: day.wear.efficiency_loss_pct, _("Efficiency lost"), BLUE, display)

    caption = _("How far it has moved since the baseline. Wear lowers it.")
    drift = chart_by_date(_("Best efficiency point (BEP)"), caption, _("Change, %"), record)
    _add_trend(drift, record, lambda day: day.wear.bep_efficiency_drift_pct, _("Peak efficiency"), BLUE, display)
    _add_trend(drift, record, lambda day: day.wear.bep_flow_drift_pct, _("Flow at the peak"), TEAL, display)

    charts = [chart for chart in (lost, drift) if chart.traces]
    for chart in charts:
        chart.y_axis["rangemode"] = "tozero"
        _add_baseline_and_events(chart, record, display)
    return charts


def energy_chart(record: PumpRecord) -> Chart | None:
    """Draws the energy lost by cause, with a bar a day, or a bar a week for a long record. None if none is lost."""
    days = record.with_energy_lost
    if not days:
        return None
    weekly = (days[-1].date - days[0].date).days > _MOST_DAILY_BARS
    losses_by_bar = defaultdict(list)
    for day in days:
        days_since_sunday = day.date.isoweekday() % 7
        bar_date = day.date - timedelta(days=days_since_sunday) if weekly else day.date
        losses_by_bar[bar_date].append(lost_kwh(day))
    caption = _("Each bar is a week's mean.") if weekly else _("A short bar is a day on which the pump ran less.")
    chart = chart_by_date(_("Energy lost, by cause"), caption, _("kWh a day"), record)
    for cause, colour in _CAUSE_COLOURS.items():
        means = [round(fmean(loss.get(cause, 0) for loss in losses)) for losses in losses_by_bar.values()]
        if any(means):
            chart.bars(cause_label(cause), [noon(bar_date) for bar_date in losses_by_bar], means, colour)
    return chart if chart.traces else None


def _best_head_loss(day: Day) -> Estimate:
    """Gives the head loss in hindsight. The paper's method has none, and gives the day's own."""
    hindsight = day.wear.head_loss_pct_hindsight
    return hindsight if hindsight.known else day.wear.head_loss_pct


def _add_trend(chart: Chart, record: PumpRecord, figure: _Figure, label: str, colour: str, display: Display) -> None:
    """Adds a daily figure in % as a line, and its interval as a band around that."""
    days = [day for day in record.with_data if figure(day).known]
    if not days:
        return
    repairs = sorted(display.local(event.end or event.start) for event in record.events_of(EventKind.MAINTENANCE))
    line: list[tuple[Any, ...]] = []  # Time, value, low end and high end.
    outline: list[tuple[Any, Any]] = []  # Time and value.
    for stretch in _unbroken_stretches(days, repairs):
        points = [(noon(day.date), *_rounded(figure(day))) for day in stretch]
        line += [*points, (noon(stretch[-1].date), None, None, None)]
        if len(stretch) == 1:  # A band needs some width.
            points = [(f"{stretch[0].date} {hour}", *_rounded(figure(stretch[0]))) for hour in ("03:00", "21:00")]
        outline += [(time, low) for time, _value, low, _high in points]
        outline += [(time, high) for time, _value, _low, high in reversed(points)]
        outline.append((None, None))
    likely_range = _("{first} to {last}").format(first="%{customdata[0]:.1f}", last="%{customdata[1]:.1f}")
    chart.line(
        label,
        [point[0] for point in line],
        [point[1] for point in line],
        colour,
        customdata=[point[2:] for point in line],
        hovertemplate=f"{label}: %{{y:.1f}} % ({likely_range})<extra></extra>",
        mode="lines+markers",
        marker={"size": 5 if len(days) <= _MOST_LARGE_DOTS else 2},
    )
    chart.area(_("Likely range"), [point[0] for point in outline], [point[1] for point in outline], colour)


def _unbroken_stretches(days: Sequence[Day], repairs: Sequence[str]) -> list[list[Day]]:
    """Splits days after each day of a repair, and where figures are missing. `repairs` are sorted local ISO times."""
    stretches = [[days[0]]]
    for before, day in pairwise(days):
        gap = (day.date - before.date).days > FRESH_DAYS
        repaired = bisect(repairs, str(day.date)) != bisect(repairs, str(before.date))
        if gap or repaired:
            stretches.append([])
        stretches[-1].append(day)
    return stretches


def _add_forecast(chart: Chart, record: PumpRecord, last: Day, dates: ForecastDates, limit_pct: float) -> None:
    if dates.expected <= last.date:
        return
    lost_pct = _best_head_loss(last).value
    latest = dates.latest or dates.expected + timedelta(days=FARTHEST_DAYS)
    start = noon(last.date)
    chart.area("", [start, noon(dates.earliest), noon(latest)], [lost_pct, limit_pct, limit_pct], AMBER)
    chart.line(_("Forecast"), [start, noon(dates.expected)], [lost_pct, limit_pct], AMBER, "dash", hoverinfo="skip")
    label = _("Limit expected")
    chart.mark(label, noon(dates.expected), limit_pct, Mark.LIMIT_REACHED, hovertemplate=f"{label}<extra></extra>")

    # Show the expected date with a margin, but no more future than past, and little beyond the latest date.
    past = max(last.date - record.days[0].date, _SHORTEST_PAST)
    wanted_end = max(dates.expected + past / 5, last.date + past / 3)
    end = min(wanted_end, last.date + past, latest + past / 30)
    chart.x_axis["range"][1] = max(str(end), chart.x_axis["range"][1])


def _add_baseline_and_events(chart: Chart, record: PumpRecord, display: Display) -> None:
    baseline = record.evidence.get("baseline")
    if baseline and baseline.get("start"):
        chart.shade(_("First days"), baseline["start"], f"{baseline['end']} 23:59", GREY)
    for event in record.events_of(EventKind.INSTRUMENT_FAULT):
        end = display.local(event.end) if event.end else f"{record.days[-1].date} 23:59"
        add_instrument_fault(chart, display.local(event.start), end)
    for event in record.events_of(EventKind.MAINTENANCE):
        add_repair(chart, display.local(event.start))
    for event in record.events_of(EventKind.SUDDEN_LOSS):
        chart.vertical_line(_("Sudden loss"), display.local(event.start), RED, "dash")


def _rounded(estimate: Estimate) -> tuple[float | None, float | None, float | None]:
    value, low, high = (round(number, 2) if math.isfinite(number) else None for number in estimate)
    return value, low, high
