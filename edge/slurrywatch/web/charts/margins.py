"""Charts of the margins, the load and the cost of pumping, day by day."""

from collections.abc import Callable

import numpy as np

from slurrywatch.model.days import Day
from slurrywatch.model.time import DAY_MS
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.text.language import gettext as _
from slurrywatch.web.charts.chart import AMBER, BLUE, GREY, Chart, points
from slurrywatch.web.charts.common import chart_by_date, noon


def margin_charts(record: PumpRecord, display: Display) -> list[Chart]:
    """Draws each figure of the card "Margins and load". One that no day has is left out."""
    per_length, per_mass = display.factor("npsh_margin_m"), display.factor("solids_t_h")
    figures: list[tuple[str, str, Callable[[Day], float]]] = [
        (_("Extra speed"), "%", lambda day: day.wear.extra_speed_pct.value),
        (_("Speed left"), "%", lambda day: day.wear.speed_left_pct),
        (_("NPSH margin"), display.unit("npsh_margin_m"), lambda day: day.duty.npsh_margin_m * per_length),
        (_("Deposition margin"), "%", lambda day: day.duty.deposition_margin_pct),
        (_("Motor load"), "%", lambda day: day.duty.motor_load_pct),
        (_("Erosion a day"), "h", lambda day: day.duty.erosion_dose),
        (_("Specific energy"), f"kWh/{display.mass_unit}", lambda day: day.means.energy_kwh_t / per_mass),
    ]
    charts = []
    for title, unit, figure in figures:
        chart = chart_by_date(title, "", unit, record)
        _add_daily(chart, record, figure, title, BLUE)
        charts.append(chart)
    return [chart for chart in charts if chart.traces]


def lost_to_date_chart(record: PumpRecord) -> Chart | None:
    """Draws the cumulative energy lost, after van der Spek et al. It gives None before there are two days of it."""
    if len(record.with_energy_lost) < 2:
        return None
    caption = _("The sum over all days that have a figure, since monitoring began.")
    chart = chart_by_date(_("Energy lost so far"), caption, "MWh", record)
    chart.y_axis["rangemode"] = "tozero"
    _add_daily(chart, record, lambda day: day.energy.energy_lost_to_date_kwh / 1000, _("All causes"), GREY)
    _add_daily(chart, record, lambda day: day.energy.energy_lost_wear_to_date_kwh / 1000, _("Wear alone"), AMBER)
    return chart


def _add_daily(chart: Chart, record: PumpRecord, figure: Callable[[Day], float], label: str, colour: str) -> None:
    if not (days := record.with_data):
        return
    values = np.full((days[-1].date - days[0].date).days + 1, np.nan)
    for day in days:
        values[(day.date - days[0].date).days] = figure(day)
    if np.isfinite(values).any():
        chart.even_line(label, noon(days[0].date), DAY_MS, points(values), colour)
