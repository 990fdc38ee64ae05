"""Charts of the margins, the load and the cost of pumping, day by day."""

from collections.abc import Callable

import numpy as np

from slurrywatch.model.days import Day
from slurrywatch.model.messages import Message
from slurrywatch.model.time import HOUR_MS
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.web.charts.chart import AMBER, BLUE, GREY, Chart, points
from slurrywatch.web.charts.trends import chart_by_date

_DAY_MS = 24 * HOUR_MS


def margin_charts(record: PumpRecord, display: Display) -> list[Chart]:
    """Draws each figure of the card "Margins and load". One that no day has is left out."""
    per_length, per_mass = display.factor("npsh_margin_m"), display.factor("solids_t_h")
    figures: list[tuple[Message, str, Callable[[Day], float]]] = [
        (Message("chart_extra_speed"), "%", lambda day: day.wear.extra_speed_pct.value),
        (Message("chart_speed_left"), "%", lambda day: day.wear.speed_left_pct),
        (Message("chart_npsh_margin"), display.unit("npsh_margin_m"), lambda day: day.duty.npsh_margin_m * per_length),
        (Message("chart_deposition_margin"), "%", lambda day: day.duty.deposition_margin_pct),
        (Message("chart_motor_load"), "%", lambda day: day.duty.motor_load_pct),
        (Message("chart_erosion"), "h", lambda day: day.duty.erosion_dose),
        (Message("chart_specific_energy"), f"kWh/{display.mass_unit}", lambda day: day.means.energy_kwh_t / per_mass),
    ]
    charts = []
    for title, unit, figure in figures:
        chart = chart_by_date(display.sentence(title), "", unit, record)
        _add_daily(chart, record, figure, chart.title, BLUE)
        charts.append(chart)
    return [chart for chart in charts if chart.traces]


def lost_to_date_chart(record: PumpRecord, display: Display) -> Chart | None:
    """Draws the cumulative energy lost, after van der Spek et al. It gives None before there are two days of it."""
    if len(record.with_energy_lost) < 2:
        return None
    say = display.sentence
    chart = chart_by_date(say(Message("chart_lost_to_date")), say(Message("chart_lost_to_date_caption")), "MWh", record)
    chart.y_axis["rangemode"] = "tozero"
    all_causes, wear = say(Message("chart_all_causes")), say(Message("chart_wear_alone"))
    _add_daily(chart, record, lambda day: day.energy.energy_lost_to_date_kwh / 1000, all_causes, GREY)
    _add_daily(chart, record, lambda day: day.energy.energy_lost_wear_to_date_kwh / 1000, wear, AMBER)
    return chart


def _add_daily(chart: Chart, record: PumpRecord, figure: Callable[[Day], float], label: str, colour: str) -> None:
    if not (days := record.with_data):
        return
    values = np.full((days[-1].date - days[0].date).days + 1, np.nan)
    for day in days:
        values[(day.date - days[0].date).days] = figure(day)
    if np.isfinite(values).any():
        chart.even_line(label, f"{days[0].date} 12:00", _DAY_MS, points(values), colour)
