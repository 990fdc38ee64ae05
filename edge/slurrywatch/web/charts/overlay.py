"""The lives of a pump's parts, drawn over each other."""

import math
from collections.abc import Sequence

from slurrywatch.analysis.lives.part_lives import PartLife, wear_points
from slurrywatch.model.messages import Message
from slurrywatch.model.time import local_date
from slurrywatch.services.pump_record import PumpRecord
from slurrywatch.text.display import Display
from slurrywatch.web.charts.chart import AMBER, BLUE, GREEN, GREY, LIGHT_GREY, RED, TEAL, VIOLET, Chart

_COLOURS = (BLUE, AMBER, GREEN, VIOLET, TEAL, GREY, LIGHT_GREY)  # The latest life first. Older ones are left out.


def overlay_charts(lives: Sequence[PartLife], record: PumpRecord, display: Display) -> list[Chart]:
    """Draws head loss against running hours and against tonnes. A chart with fewer than two lives is left out."""
    say, zone = display.sentence, display.site.zone
    mass_unit, mass_factor = display.mass_unit, display.factor("solids_t_h")
    loss = say(Message("lives_loss_axis"))
    by_hours = Chart(say(Message("lives_by_hours_title")), "", say(Message("lives_by_hours_axis")), loss)
    by_tonnes = Chart(
        say(Message("lives_by_tonnes_title")), "", say(Message("lives_by_tonnes_axis", unit=mass_unit)), loss
    )
    for life, colour in zip(reversed(lives), _COLOURS, strict=False):
        points = [point for point in wear_points(life, record.days, zone) if math.isfinite(point.head_loss_pct)]
        if len(points) < 2:
            continue
        start = local_date(life.start, zone)
        name = say(Message("lives_before_record") if life.began_before_record else Message("lives_from", start=start))
        material = life.fitted.material if life.fitted and not life.began_before_record else ""
        # A user's text goes only into the legend, which plotly does not draw.
        label = say(Message("lives_from_with_material", start=start, material=material)) if material else name
        dash = "dot" if life.began_before_record else "solid"
        losses = [round(point.head_loss_pct, 2) for point in points]
        by_hours.line(label, [round(point.hours) for point in points], losses, colour, dash, name=name)
        if math.isfinite(life.tonnes):
            masses = [round(point.tonnes * mass_factor) for point in points]
            by_tonnes.line(label, masses, losses, colour, dash, name=name)
    charts = [chart for chart in (by_hours, by_tonnes) if len(chart.traces) > 1]
    for chart in charts:
        limit_pct = lives[-1].limit_pct
        chart.horizontal_line(say(Message("lives_limit", limit=limit_pct)), limit_pct, RED)
        drawn = [0, limit_pct, *(loss for trace in chart.traces for loss in trace["y"])]
        chart.y_axis["range"] = [min(drawn) - 0.04 * limit_pct, 1.08 * max(drawn)]
    return charts
