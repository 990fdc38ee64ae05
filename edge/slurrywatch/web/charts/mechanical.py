"""Charts of the bearings, the gland water and the upsets, day by day."""

import math
from collections.abc import Sequence

from slurrywatch.analysis.mechanical.limits import shown
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.text.labels import key_label
from slurrywatch.text.language import N_
from slurrywatch.text.language import gettext as _
from slurrywatch.text.site_units import Conversion
from slurrywatch.web.charts.chart import AMBER, BLUE, GREY, RED, VIOLET, Chart
from slurrywatch.web.charts.common import chart_by_date, noon

_CAPTIONS = {
    Signal.VIBRATION: N_("Each day's median. Overall velocity shows bearing faults late."),
    Signal.BEARING_TEMPERATURE: N_("Each day's median. The weather moves it too."),
    Signal.GLAND_FLOW: N_("Each day's median. A lasting rise points to worn packing."),
}


def mechanical_charts(record: PumpRecord, pump: Pump, display: Display) -> list[Chart]:
    """Draws each point against its normal, the gland's margin, and the upsets. One with no figures is left out."""
    points = record.evidence.get("points", {})
    charts = [_point_chart(record, pump, Signal(name), days, display) for name, days in points.items() if days["dates"]]
    charts += [_gland_margin_chart(record, pump, display), _upset_chart(record)]
    return [chart for chart in charts if chart.traces]


def _point_chart(record: PumpRecord, pump: Pump, signal: Signal, days: Json, display: Display) -> Chart:
    unit = Conversion.of_signal(signal, display.site.units)
    chart = chart_by_date(key_label(signal), _(_CAPTIONS[signal.family]), unit.symbol, record)
    chart.x_axis["range"][0] = days["dates"][0]
    noons = [noon(day) for day in days["dates"]]
    _line_with_points(chart, _("Measured"), noons, _converted(days["level"], unit))
    chart.line(_("Normal for the speed and load"), noons, _converted(days["normal"], unit), GREY, "dash")
    if signal.spec.has_points:
        limit = shown(signal, pump.bearings.of(signal).limit)
        label = _("Limit, {limit}").format(limit=unit.written(limit))
        chart.horizontal_line(label, unit.convert(limit), RED)
    else:
        chart.y_axis["rangemode"] = "tozero"
    return chart


def _gland_margin_chart(record: PumpRecord, pump: Pump, display: Display) -> Chart:
    unit = Conversion.of("kPa", display.site.units)
    chart = chart_by_date(
        _("Gland water pressure"), _("Each day's median, less the discharge pressure."), unit.symbol, record
    )
    if days := [day for day in record.with_data if math.isfinite(day.mechanical.gland_margin_kpa)]:
        margins = _converted([day.mechanical.gland_margin_kpa for day in days], unit)
        _line_with_points(chart, _("Over the discharge"), [noon(day.date) for day in days], margins)
        least_kpa = pump.gland.least_margin / 1000
        label = _("Least, {limit}").format(limit=unit.written(least_kpa))
        chart.horizontal_line(label, unit.convert(least_kpa), RED)
    return chart


def _upset_chart(record: PumpRecord) -> Chart:
    caption = _("These rules rest on physics and simulation, not on field data.")
    days = record.with_data
    if any(math.isnan(day.mechanical.surging_hours) for day in days):
        caption += " " + _("Surging cannot be seen on days whose readings are over 2 minutes apart.")
    chart = chart_by_date(_("Upsets that wear the pump"), caption, _("Hours a day"), record)
    for label, colour, hours in (
        (_("Surging or air"), BLUE, [day.mechanical.surging_hours for day in days]),
        (_("Likely cavitation"), VIOLET, [day.mechanical.cavitation_hours for day in days]),
        (_("Line sanding"), AMBER, [day.mechanical.sanding_hours for day in days]),
    ):
        if any(value > 0 for value in hours):
            known = [round(value, 2) if value > 0 else 0 for value in hours]
            chart.bars(label, [noon(day.date) for day in days], known, colour)
    return chart


def _converted(values: Sequence[float | None], unit: Conversion) -> list[float | None]:
    return [None if value is None else round(unit.convert(value), 3) for value in values]


def _line_with_points(chart: Chart, label: str, times: Sequence[str], values: Sequence[float | None]) -> None:
    """Marks each day, so that the days on which a pump stood can be told from those on which it ran."""
    chart.line(label, times, values, BLUE, mode="lines+markers", marker={"size": 4})
