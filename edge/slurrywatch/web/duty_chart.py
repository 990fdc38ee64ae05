"""`duty --chart`: the water, slurry and system curves in one file that needs no network."""

import math
from pathlib import Path

import numpy as np
from markupsafe import Markup

from slurrywatch.analysis.whatif.head_curves import HeadCurves
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.results import Json
from slurrywatch.physics.base import Array
from slurrywatch.text.display import Display
from slurrywatch.text.language import ENGLISH
from slurrywatch.web.assets import assets, content_policy, source_hash
from slurrywatch.web.charts.chart import AMBER, BLUE, GREY, INK, Chart, Mark
from slurrywatch.web.rendering import render

_FLOW, _HEAD = "flow_m3_h", "head_m"


def write_duty_chart(path: Path, config: Config, result: Json, curves: HeadCurves) -> None:
    """Writes the chart of a duty as HTML. `result` is what `duty --json` prints. A bad path raises `UserError`."""
    if path.suffix.lower() not in (".html", ".htm"):
        raise UserError(
            f'--chart: "{path}" must end in .html, the only type of file that can be written.'
            " For a PDF, open that in a browser and print it."
        )
    style, plotly, charts = (assets()[name].read_bytes() for name in ("style.css", "plotly.min.js", "charts.js"))
    pieces = render(
        "duty.html",
        config.site,
        ENGLISH,  # As is the rest of what `duty` gives.
        settings=config.pumps[result["pump"]],
        result=result,
        chart=_chart(result, curves, Display(config.site)),
        policy=content_policy(f"{source_hash(plotly)} {source_hash(charts)}", source_hash(style)),
        style=Markup(style.decode()),
        scripts=[Markup(script.decode()) for script in (plotly, charts)],
    )
    page = "".join(pieces).encode(errors="replace")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(page)
    except OSError as error:
        raise UserError(f'--chart: cannot write "{path}": {error.strerror}') from None


def _chart(result: Json, curves: HeadCurves, display: Display) -> Chart:
    per_flow, per_head = display.factor(_FLOW), display.factor(_HEAD)
    chart = Chart("", "", f"Flow, {display.unit(_FLOW)}", f"Head, {display.unit(_HEAD)}")
    flows = _points(per_flow * curves.flow_m3_h)
    for label, heads, colour, dash in (
        ("Pump on water", curves.water_head_m, GREY, "dot"),
        ("Pump on slurry", curves.slurry_head_m, BLUE, "solid"),
        ("System", curves.system_head_m, INK, "dash"),
    ):
        if np.isfinite(heads).any():
            chart.line(label, flows, _points(per_head * heads), colour, dash)
    if result["operating_head_m"] is not None:
        flow, head = per_flow * result["operating_flow_m3_h"], per_head * result["operating_head_m"]
        chart.mark("Duty point", flow, head, Mark.DUTY)
    chart.vertical_line("Flow asked", per_flow * result[_FLOW], GREY, "solid")
    if math.isfinite(curves.deposition_flow_m3_h):
        chart.shade("Solids settle in the pipe", 0, per_flow * curves.deposition_flow_m3_h, AMBER)
    # The system's curve may soar at either end, and would flatten the pump's.
    top = max(float(np.nanmax(curves.water_head_m)), result["system_head_m"] or 0.0)
    bottom = min(0.0, result["static_head_m"] or 0.0)
    chart.x_axis |= {"range": [0, flows[-1]], "hoverformat": ",.1f"}
    chart.y_axis |= {"range": [per_head * bottom, 1.15 * per_head * top], "hoverformat": ".1f"}
    return chart


def _points(values: Array) -> list[float | None]:
    return [round(value, 3) if math.isfinite(value) else None for value in values.tolist()]
