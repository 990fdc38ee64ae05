"""What several charts share: the axis of dates, and the marks that must look the same in each."""

from datetime import date, timedelta

from slurrywatch.model.results import Json
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.formats import figure
from slurrywatch.text.language import gettext as _
from slurrywatch.web.charts.chart import GREEN, RED, VIOLET, Chart


def chart_by_date(title: str, caption: str, y_title: str, record: PumpRecord) -> Chart:
    """Starts a chart whose x axis spans the record's days."""
    ticks = [{"dtickrange": [None, "M1"], "value": "%-d %b\n%Y"}, {"dtickrange": ["M1", None], "value": "%b\n%Y"}]
    x_axis: Json = {"type": "date", "hoverformat": "%-d %b %Y", "tickformatstops": ticks, "tickangle": 0}
    if record.days:
        x_axis["range"] = [str(record.days[0].date), str(record.days[-1].date + timedelta(days=1))]
    return Chart(title, caption, "", y_title, x_axis=x_axis, y_axis={"fixedrange": True})


def noon(day: date | str) -> str:
    """Gives the place of a day's figure on that axis."""
    return f"{day} 12:00"


def add_wear_limit(chart: Chart, limit_pct: float) -> None:
    """Draws the head loss at which a rebuild is due."""
    chart.horizontal_line(_("Rebuild limit, {limit} %").format(limit=figure(limit_pct)), limit_pct, RED)


def add_repair(chart: Chart, time: str) -> None:
    """Marks a repair at a local time."""
    chart.vertical_line(_("Repair"), time, GREEN, "dot")


def add_instrument_fault(chart: Chart, start: str, end: str) -> None:
    """Shades the local times between which an instrument read wrongly."""
    chart.shade(_("Instrument fault"), start, end, VIOLET, opacity=0.22)
