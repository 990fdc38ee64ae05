"""The duty point on the pump's curves, and van der Spek et al.'s four-plot."""

from collections.abc import Sequence

from slurrywatch.model.days import Day
from slurrywatch.model.results import Json
from slurrywatch.text.display import Display
from slurrywatch.web.charts.parts import BLUE, GREEN, GREY, INK, RED, Chart

_CURVES = (
    ("maker", "Maker's curve", GREY, "dot"),
    ("baseline", "Baseline", INK, "dash"),
    ("current", "Now", BLUE, "solid"),
)
_NAMES = {
    "flow_coefficient": "Flow coefficient",
    "head_coefficient": "Head coefficient",
    "efficiency_pct": "Efficiency, %",
    "speed_coefficient": "Speed coefficient",
    "power_coefficient": "Power coefficient",
    "shape_number": "Specific speed",
}
_PANELS = (
    ("flow_coefficient", "head_coefficient"),
    ("flow_coefficient", "efficiency_pct"),
    ("speed_coefficient", "power_coefficient"),
    ("speed_coefficient", "shape_number"),
)
_SHADES = ("#e8b23a", "#86bd4a", "#2fae83", "#1f93a0", "#2f6fad", "#474a9e", "#5b1d7c")  # Light to dark.


def duty_charts(curves: Json | None, show: Display) -> list[Chart]:
    charts = [
        _duty_chart(curves, *panel, show) for panel in (("head_m", "Head"), ("efficiency_pct", "Efficiency")) if curves
    ]
    return [chart for chart in charts if chart.traces]


def _duty_chart(curves: Json, name: str, title: str, show: Display) -> Chart:
    def scaled(values: Sequence[float | None], of: str) -> list[float | None]:
        factor = show.factor(of)
        return [value and round(value * factor, 3) for value in values]

    chart = Chart(title, "", f"Flow, {show.unit('flow_m3_h')}", f"{title}, {show.unit(name)}")
    chart.x["hoverformat"], chart.y["hoverformat"] = ",.0f", ".1f"
    for which, label, colour, dash in _CURVES:
        if (curve := curves.get(which)) and any(curve[name]):
            chart.line(label, scaled(curve["flow_m3_h"], "flow_m3_h"), scaled(curve[name], name), colour, dash)
    if (duty := curves["duty"])[name] is not None:
        chart.spot("Where it runs", scaled([duty["flow_m3_h"]], "flow_m3_h")[0], scaled([duty[name]], name)[0], RED)
    if preferred := curves.get("preferred_m3_h"):
        start, end = scaled(preferred, "flow_m3_h")
        chart.span("Preferred flow", start, end, GREEN)
    return chart


def four_plot(evidence: Json | None, days: Sequence[Day]) -> list[Chart]:
    """A panel that has no points, as without a power signal, is left out."""
    if not (evidence and days):
        return []
    points, fits, (bep_label, bep) = evidence["points"], evidence["fits"], _bep(evidence["bep"], days[-1])
    groups, charts = _by_cyclones(points["cyclones_open"]), []
    for x, y in _PANELS:
        if not any(points[y]):
            continue
        chart = Chart("", "", _NAMES[x], _NAMES[y])
        for label, colour, rows in groups:
            chart.dots(label, [points[x][row] for row in rows], [points[y][row] for row in rows], colour)
        if any(fits["line"][y]):
            chart.line("Fit", fits["line"][x], fits["line"][y], INK)
            for end in ("low", "high"):
                chart.line("95 % of points", fits[end][x], fits[end][y], GREY, "dot", hoverinfo="skip")
        if bep.get(x) and bep.get(y):
            chart.spot(bep_label, bep[x], bep[y], RED)
        charts.append(chart)
    return charts


def _bep(of_fit: Json | None, day: Day) -> tuple[str, Json]:
    """Two days often show no peak. Then the day's own estimate stands in, and the label says so."""
    if of_fit:
        return "BEP of the fit" + ", beyond the flows seen" * (not of_fit["measured"]), of_fit
    label = "Maker's BEP" if day.values.get("bep_basis") == "maker" else "BEP, from the longer record"
    return label, {name: day.values.get(f"bep_{name}") for name in _NAMES}


def _by_cyclones(opened: Sequence[float | None]) -> list[tuple[str, str, list[int]]]:
    rows: dict[int | None, list[int]] = {}
    for row, count in enumerate(opened):
        rows.setdefault(None if count is None else round(count), []).append(row)
    counts = sorted(count for count in rows if count is not None)
    groups = []
    for place, count in enumerate(counts):
        shade = _SHADES[round(place * (len(_SHADES) - 1) / (len(counts) - 1))] if len(counts) > 1 else BLUE
        groups.append((f"{count} cyclone{'s' * (count != 1)} open", shade, rows[count]))
    if None in rows:
        groups.append(("Cyclones unknown", GREY, rows[None]) if counts else ("Readings", BLUE, rows[None]))
    return groups
