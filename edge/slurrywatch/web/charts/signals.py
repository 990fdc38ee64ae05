"""Charts of what the instruments read."""

from datetime import timedelta

import numpy as np

from slurrywatch.analysis.signal_trends import SignalTrends
from slurrywatch.model.events import EventKind
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import HOUR_MS
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.text.labels import key_label
from slurrywatch.text.site_units import Conversion
from slurrywatch.web.charts.chart import BLUE, Chart, points
from slurrywatch.web.charts.common import add_instrument_fault, add_repair, chart_by_date

_TIME = "%Y-%m-%d %H:%M:%S"
_HOUR_TICKS = {"dtickrange": [None, 12 * HOUR_MS], "value": "%H:%M\n%-d %b"}


def signal_charts(record: PumpRecord, display: Display) -> list[Chart]:
    """Draws each measured signal, with the repairs and its own faults."""
    trends = record.signals
    return [_signal_chart(signal, trends, record, display) for signal in trends.medians] if trends else []


def _signal_chart(signal: Signal, trends: SignalTrends, record: PumpRecord, display: Display) -> Chart:
    unit = Conversion.of_signal(signal, display.site.units)
    medians, step = trends.medians[signal], timedelta(milliseconds=trends.step)
    start, end = f"{trends.start:{_TIME}}", f"{trends.start + step * len(medians):{_TIME}}"
    chart = chart_by_date(key_label(signal), "", unit.symbol, record)
    chart.x_axis |= {"range": [start, end], "hoverformat": "%-d %b %Y %H:%M"}
    chart.x_axis["tickformatstops"].insert(0, _HOUR_TICKS)
    values = points(np.asarray(unit.from_si(medians)))
    chart.even_line("", f"{trends.start + step / 2:{_TIME}}", trends.step, values, BLUE)
    for event in record.events_of(EventKind.INSTRUMENT_FAULT):
        began = display.local(event.start)
        ended = display.local(event.end) if event.end else end
        if event.signal == signal and began < end and ended > start:
            add_instrument_fault(chart, began, ended)
    for event in record.events_of(EventKind.MAINTENANCE):
        if start <= (time := display.local(event.start)) < end:
            add_repair(chart, time)
    return chart
