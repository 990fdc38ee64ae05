"""The lives of a pump's parts, drawn over each other."""

import math
from collections.abc import Sequence

from slurrywatch.analysis.lives.part_lives import PartLife, wear_points
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.text.language import gettext as _
from slurrywatch.web.charts.chart import AMBER, BLUE, GREEN, GREY, LIGHT_GREY, TEAL, VIOLET, Chart
from slurrywatch.web.charts.common import add_wear_limit

_COLOURS = (BLUE, AMBER, GREEN, VIOLET, TEAL, GREY, LIGHT_GREY)  # The latest life first. Older ones are left out.


def overlay_charts(lives: Sequence[PartLife], record: PumpRecord, display: Display) -> list[Chart]:
    """Draws head loss against running hours and against tonnes. A chart with fewer than two lives is left out."""
    loss_axis = _("Head lost, %")
    tonnes_axis = _("Solids moved by these parts, {unit}").format(unit=display.mass_unit)
    by_hours = Chart(_("Lives by running hours"), "", _("Running hours on these parts"), loss_axis)
    by_tonnes = Chart(_("Lives by solids moved"), "", tonnes_axis, loss_axis)
    for life, colour in zip(reversed(lives), _COLOURS, strict=False):
        points = [
            point for point in wear_points(life, record.days, display.site.zone) if math.isfinite(point.head_loss_pct)
        ]
        if len(points) < 2:
            continue
        start = display.day(life.start)
        name = _("Fitted before the record") if life.began_before_record else _("From {start}").format(start=start)
        material = life.fitted.material if life.fitted and not life.began_before_record else ""
        # A user's text goes only into the legend, which plotly does not draw.
        label = f"{name}: {material}" if material else name
        dash = "dot" if life.began_before_record else "solid"
        losses = [round(point.head_loss_pct, 2) for point in points]
        by_hours.line(label, [round(point.hours) for point in points], losses, colour, dash, name=name)
        if math.isfinite(life.tonnes):
            masses = [round(point.tonnes * display.factor("solids_t_h")) for point in points]
            by_tonnes.line(label, masses, losses, colour, dash, name=name)
    charts = [chart for chart in (by_hours, by_tonnes) if len(chart.traces) > 1]
    for chart in charts:
        limit_pct = lives[-1].limit_pct
        add_wear_limit(chart, limit_pct)
        drawn = [0, limit_pct, *(loss for trace in chart.traces for loss in trace["y"])]
        chart.y_axis["range"] = [min(drawn) - 0.04 * limit_pct, 1.08 * max(drawn)]
    return charts
