"""Wear, the BEP and lost energy, day by day."""

from bisect import bisect
from collections.abc import Sequence
from datetime import date, timedelta
from statistics import fmean
from typing import Any

from slurrywatch.analysis.forecast_dates import limit_dates
from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.analysis.wear.energy import WEEK
from slurrywatch.analysis.wear.forecast import FARTHEST_DAYS
from slurrywatch.model.days import Day
from slurrywatch.model.events import EventKind
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.services.pump_status import PumpStatus, energy_columns
from slurrywatch.text.display import Display
from slurrywatch.web.charts.parts import AMBER, BLUE, GREEN, GREY, RED, TEAL, VIOLET, Chart

CAUSE_STYLES = {
    "wear": ("Wear", AMBER),
    "off_bep": ("Off the best flow", BLUE),
    "solids": ("Solids", "#b6bdc9"),
    "other": ("Other", TEAL),
}
_MOST_BARS = 300
_MOST_DOTS = 60


def wear_chart(standing: PumpStatus, record: PumpRecord, show: Display) -> Chart | None:
    caption = (
        "Against the same pump in its baseline days, at the same flow, speed and slurry. Wear makes the line rise."
    )
    chart = _dated("Head lost to wear", caption, "Head lost, %", record)
    if not (days := _trend(chart, record, "head_loss_pct", "Head lost", BLUE, show)):
        return None
    chart.level(f"Rebuild limit, {standing.limit:g} %", standing.limit, RED)
    _forecast(chart, days[-1], standing.limit, record)
    _context(chart, record, show)
    ends = [day.values.get(f"head_loss_pct{end}", 0.0) for day in days for end in ("", "_low", "_high")]
    low, high = min(0.0, *map(float, ends)), max(standing.limit, *map(float, ends))
    chart.y["range"] = [low - 0.04 * (high - low), high + 0.08 * (high - low)]
    return chart


def efficiency_charts(record: PumpRecord, show: Display) -> list[Chart]:
    lost = _dated("Efficiency lost", "The share of the baseline pump's efficiency that is gone.", "Lost, %", record)
    caption = "How far it has moved since the baseline. Wear lowers it."
    drift = _dated("Best efficiency point (BEP)", caption, "Change, %", record)
    _trend(lost, record, "efficiency_loss_pct", "Efficiency lost", BLUE, show)
    _trend(drift, record, "bep_efficiency_drift_pct", "Peak efficiency", BLUE, show)
    _trend(drift, record, "bep_flow_drift_pct", "Flow at the peak", TEAL, show)
    charts = [chart for chart in (lost, drift) if chart.traces]
    for chart in charts:
        chart.y["rangemode"] = "tozero"
        _context(chart, record, show)
    return charts


def energy_chart(record: PumpRecord) -> Chart | None:
    if not (days := record.having("energy_lost_kwh")):
        return None
    weekly, groups = (days[-1].date - days[0].date).days > _MOST_BARS, dict[date, list[Day]]()
    for day in days:
        groups.setdefault(day.date - timedelta(weekly * (day.date.toordinal() % WEEK)), []).append(day)
    caption = "Each bar is a week's mean." if weekly else "A short bar is a day on which the pump ran less."
    chart = _dated("Energy lost, by cause", caption, "kWh a day", record)
    for cause, name in energy_columns().items():
        means = [round(fmean(float(day.values.get(name, 0)) for day in group)) for group in groups.values()]
        if any(means):
            label, colour = CAUSE_STYLES[cause]
            chart.bars(label, [_noon(day) for day in groups], means, colour)
    return chart if chart.traces else None


def _dated(title: str, caption: str, y_title: str, record: PumpRecord) -> Chart:
    chart = Chart(title, caption, "", y_title, y={"fixedrange": True})
    formats = [{"dtickrange": [None, "M1"], "value": "%-d %b\n%Y"}, {"dtickrange": ["M1", None], "value": "%b\n%Y"}]
    chart.x = {"type": "date", "hoverformat": "%-d %b %Y", "tickformatstops": formats, "tickangle": 0}
    if record.days:
        chart.x["range"] = [str(record.days[0].date), str(record.days[-1].date + timedelta(1))]
    return chart


def _trend(chart: Chart, record: PumpRecord, name: str, label: str, colour: str, show: Display) -> list[Day]:
    """The line breaks after the day of a repair, and where figures are missing."""
    days = record.having(name)
    repairs = sorted(show.local(event.end or event.start) for event in record.of_kind(EventKind.MAINTENANCE))
    line: list[tuple[Any, ...]] = []
    band: list[tuple[Any, Any]] = []
    for stretch in _stretches(days, repairs):
        rows = [(_noon(d.date), *(_rounded(d, name + end) for end in ("", "_low", "_high"))) for d in stretch]
        line += [*rows, (rows[-1][0], None, None, None)]
        if len(rows) == 1:  # A band needs some width.
            rows = [(f"{stretch[0].date} {hour}", *rows[0][1:]) for hour in ("03:00", "21:00")]
        band += [*((row[0], row[2]) for row in rows), *((row[0], row[3]) for row in reversed(rows)), (None, None)]
    if days:
        x, y, low, high = zip(*line, strict=True)
        hover = f"{label}: %{{y:.1f}} % (%{{customdata[0]:.1f}} to %{{customdata[1]:.1f}})<extra></extra>"
        dots: dict[str, Any] = {"mode": "lines+markers", "marker": {"size": 5 if len(days) <= _MOST_DOTS else 2}}
        chart.line(label, x, y, colour, customdata=list(zip(low, high, strict=True)), hovertemplate=hover, **dots)
        chart.area("Likely range", [point[0] for point in band], [point[1] for point in band], colour)
    return days


def _stretches(days: Sequence[Day], repairs: Sequence[str]) -> list[list[Day]]:
    stretches: list[list[Day]] = []
    before: tuple[date, int] = date.min, 0
    for day in days:
        life = bisect(repairs, str(day.date))
        if (day.date - before[0]).days > FRESH_DAYS or life != before[1]:
            stretches.append([])
        stretches[-1].append(day)
        before = day.date, life
    return stretches


def _forecast(chart: Chart, last: Day, limit: float, record: PumpRecord) -> None:
    dates = limit_dates(last)
    if dates is None or dates.expected <= last.date:
        return
    due, earliest, latest = dates
    start, lost, latest = _noon(last.date), last.number("head_loss_pct"), latest or due + timedelta(FARTHEST_DAYS)
    chart.area("", [start, _noon(earliest or due), _noon(latest)], [lost, limit, limit], AMBER)
    chart.line("Forecast", [start, _noon(due)], [lost, limit], AMBER, "dash", hoverinfo="skip")
    chart.spot("", _noon(due), limit, AMBER)
    chart.traces[-1]["hovertemplate"] = "Limit expected<extra></extra>"
    # The future must not squeeze the past off the chart.
    room = max(last.date - record.days[0].date, timedelta(45))
    end = min(latest + room / 30, max(due + room / 5, last.date + room / 3), last.date + room)
    chart.x["range"][1] = max(str(end), chart.x["range"][1])


def _context(chart: Chart, record: PumpRecord, show: Display) -> None:
    baseline, end = record.evidence.get("baseline") or {}, f"{record.days[-1].date} 23:59"
    if baseline.get("start"):
        chart.span("Baseline days", baseline["start"], f"{baseline['end']} 23:59", GREY)
    for event in record.of_kind(EventKind.INSTRUMENT_FAULT):
        chart.span("Instrument fault", show.local(event.start), show.local(event.end) if event.end else end, VIOLET)
    for event in record.of_kind(EventKind.MAINTENANCE):
        chart.mark("Repair", show.local(event.start), GREEN)
    for event in record.of_kind(EventKind.SUDDEN_LOSS):
        chart.mark("Sudden loss", show.local(event.start), RED)


def _noon(day: date) -> str:
    return f"{day} 12:00"


def _rounded(day: Day, name: str) -> float | None:
    return round(day.number(name), 2) if name in day.values else None
