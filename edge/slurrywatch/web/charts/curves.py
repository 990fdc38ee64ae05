"""Charts of the duty point on the pump's curves, and van der Spek et al.'s four-plot."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.model.columns import known
from slurrywatch.model.days import Day
from slurrywatch.model.results import Json
from slurrywatch.text.display import Display
from slurrywatch.text.language import N_
from slurrywatch.text.language import gettext as _
from slurrywatch.web.charts.chart import BLUE, GREEN, GREY, INK, Chart, Mark

_FLOW = "flow_m3_h"
# Each curve's key in the evidence, label, colour and dash.
_CURVES = (
    ("maker", N_("Maker's curve"), GREY, "dot"),
    ("baseline", N_("Baseline"), INK, "dash"),
    ("current", N_("Now"), BLUE, "solid"),
)
_AXIS_TITLES = {
    "flow_coefficient": N_("Flow coefficient"),
    "head_coefficient": N_("Head coefficient"),
    "efficiency_pct": N_("Efficiency, %"),
    "speed_coefficient": N_("Speed coefficient"),
    "power_coefficient": N_("Power coefficient"),
    "shape_number": N_("1 / (specific speed)⁴"),
}
# The x and y of each panel of the four-plot.
_PANELS = (
    ("flow_coefficient", "head_coefficient"),
    ("flow_coefficient", "efficiency_pct"),
    ("speed_coefficient", "power_coefficient"),
    ("speed_coefficient", "shape_number"),
)
_SHADES = tuple(f"var(--rank-{rank})" for rank in range(1, 8))


class _Group(NamedTuple):
    """The points of the four-plot that share a colour."""

    label: str
    colour: str
    rows: list[int]


def duty_charts(curves: Json, display: Display) -> list[Chart]:
    """Draws head and efficiency against flow, from the evidence's `curves`. An empty chart is left out."""
    head = _duty_chart(curves, "head_m", _("Head"), display)
    efficiency = _duty_chart(curves, "efficiency_pct", _("Efficiency"), display)
    return [chart for chart in (head, efficiency) if chart.traces]


def four_plot(plot: Json | None, days: Sequence[Day]) -> list[Chart]:
    """Draws the evidence's `four_plot`. A panel that has no points, as without a power signal, is left out."""
    if not plot or not days:
        return []
    points = plot["points"]
    fits = plot["fits"]
    bep_label, bep = _bep(plot["bep"], days[-1])
    groups = _by_cyclones(points["cyclones_open"])
    charts = []
    for x, y in _PANELS:
        if not any(points[y]):
            continue
        chart = Chart("", "", _(_AXIS_TITLES[x]), _(_AXIS_TITLES[y]))
        for label, colour, rows in groups:
            chart.dots(label, [points[x][row] for row in rows], [points[y][row] for row in rows], colour)
        if any(fits["line"][y]):
            chart.line(_("Fit"), fits["line"][x], fits["line"][y], INK)
            for end in ("low", "high"):
                chart.line(_("95 % of points"), fits[end][x], fits[end][y], GREY, "dot", hoverinfo="skip")
        if bep.get(x) and bep.get(y):
            chart.mark(bep_label, bep[x], bep[y], Mark.BEP)
        charts.append(chart)
    return charts


def _duty_chart(curves: Json, column: str, title: str, display: Display) -> Chart:
    def in_site_units(values: Sequence[float | None], of_column: str) -> list[float | None]:
        factor = display.factor(of_column)
        return [None if value is None else round(value * factor, 3) for value in values]

    chart = Chart(title, "", _("Flow, {unit}").format(unit=display.unit(_FLOW)), f"{title}, {display.unit(column)}")
    chart.x_axis["hoverformat"] = ",.0f"
    chart.y_axis["hoverformat"] = ".1f"
    for key, label, colour, dash in _CURVES:
        curve = curves.get(key)
        if curve and any(curve[column]):
            chart.line(_(label), in_site_units(curve[_FLOW], _FLOW), in_site_units(curve[column], column), colour, dash)
    duty = curves["duty"]
    if duty[column] is not None:
        (flow,) = in_site_units([duty[_FLOW]], _FLOW)
        (value,) = in_site_units([duty[column]], column)
        chart.mark(_("Where it runs"), flow, value, Mark.DUTY)
    if preferred := curves.get("preferred_m3_h"):
        start, end = in_site_units(preferred, _FLOW)
        chart.shade(_("Preferred flow"), start, end, GREEN)
    return chart


def _bep(of_fit: Json | None, day: Day) -> tuple[str, Json]:
    """Gives the BEP to mark, with its label. The plot's two days often show no peak; then the day's own stands in."""
    if of_fit:
        label = _("BEP of the fit") if of_fit["measured"] else _("BEP of the fit, beyond the flows seen")
        return label, of_fit
    wear = day.wear
    of_day = {
        "flow_coefficient": wear.bep_flow_coefficient.value,
        "head_coefficient": wear.bep_head_coefficient,
        "efficiency_pct": wear.bep_efficiency_pct.value,
        "speed_coefficient": wear.bep_speed_coefficient,
        "power_coefficient": wear.bep_power_coefficient,
        "shape_number": wear.bep_shape_number,
    }
    label = _("Maker's BEP") if wear.bep_basis == "maker" else _("BEP, from the longer record")
    return label, known(of_day)


def _by_cyclones(cyclones_open: Sequence[float | None]) -> list[_Group]:
    """Groups the points by how many cyclones were open, from yellow for few to violet for many."""
    rows_by_count = defaultdict(list)
    unknown_rows = []
    for row, count in enumerate(cyclones_open):
        if count is None:
            unknown_rows.append(row)
        else:
            rows_by_count[round(count)].append(row)
    groups = []
    for place, count in enumerate(sorted(rows_by_count)):
        label = _("1 cyclone open") if count == 1 else _("{count} cyclones open").format(count=count)
        groups.append(_Group(label, _shade(place, len(rows_by_count)), rows_by_count[count]))
    if not unknown_rows:
        return groups
    if not groups:
        return [_Group(_("Readings"), BLUE, unknown_rows)]
    return [*groups, _Group(_("Cyclones unknown"), GREY, unknown_rows)]


def _shade(place: int, places: int) -> str:
    """Picks a colour, so that the places are spread evenly over the shades."""
    if places == 1:
        return BLUE
    return _SHADES[round(place * (len(_SHADES) - 1) / (places - 1))]
