"""The geometry of the set-up page's small SVG plots, which are redrawn with every answer."""

import math
from typing import NamedTuple

import numpy as np

from slurrywatch.physics.base import Array
from slurrywatch.services.drafting.preview import Points, Preview
from slurrywatch.text.display import Display

_SPARK_WIDTH, _SPARK_HEIGHT = 120, 28
_LEFT, _RIGHT, _TOP, _BOTTOM = 46, 388, 10, 196  # The duty plot's frame, in a view of 400 by 240.
_MOST_DOTS = 400
_TICKS = 5
_HEADROOM = 1.3  # The axes reach at least so many times the typical duty.


class DutyPlot(NamedTuple):
    """Paths and positions in the plot's own units. A tick is a position and its value."""

    curve: str
    dots: str
    duty: tuple[float, float]
    x_ticks: list[tuple[float, float]]
    y_ticks: list[tuple[float, float]]


def sparkline(values: Array) -> str:
    """Gives the path of a column's readings over the record, with spikes cut off."""
    known = values[np.isfinite(values)]
    if not len(known):
        return ""
    low, high = np.quantile(known, [0.005, 0.995])
    shown = values[:: len(values) // (2 * _SPARK_WIDTH) + 1]
    share = (np.clip(shown, low, high) - low) / (high - low) if high > low else np.where(np.isfinite(shown), 0, np.nan)
    return _line(np.linspace(0, _SPARK_WIDTH, len(shown)), (_SPARK_HEIGHT - 2) * (1 - share) + 1)


def duty_plot(preview: Preview, display: Display) -> DutyPlot | None:
    """Places the readings, the typical duty and the maker's curve, in the site's units."""
    if preview.typical is None or preview.readings is None or not math.isfinite(preview.typical.head):
        return None
    per_flow, per_head = 3600 * display.factor("flow_m3_h"), display.factor("head_m")
    curve = preview.curve or Points(np.empty(0), np.empty(0))
    flows = _ticks(per_flow * np.nanmax([*curve.flow, _HEADROOM * preview.typical.flow]))
    heads = _ticks(per_head * np.nanmax([*curve.head, _HEADROOM * preview.typical.head]))

    def x(flow: Array) -> Array:
        return np.asarray(np.interp(flow, [0, flows[-1]], [_LEFT, _RIGHT], np.nan, np.nan)).round(1)

    def y(head: Array) -> Array:
        return np.asarray(np.interp(head, [0, heads[-1]], [_BOTTOM, _TOP], _BOTTOM, np.nan)).round(1)

    stride = len(preview.readings.flow) // _MOST_DOTS + 1
    dots = zip(
        x(per_flow * preview.readings.flow[::stride]), y(per_head * preview.readings.head[::stride]), strict=True
    )
    return DutyPlot(
        curve=_line(x(per_flow * curve.flow), y(per_head * curve.head)),
        dots="".join(f"M{across} {down}h0" for across, down in dots if math.isfinite(across + down)),
        duty=(float(x(np.array(per_flow * preview.typical.flow))), float(y(np.array(per_head * preview.typical.head)))),
        x_ticks=list(zip(x(flows).tolist(), flows.tolist(), strict=True)),
        y_ticks=list(zip(y(heads).tolist(), heads.tolist(), strict=True)),
    )


def _ticks(highest: float) -> Array:
    """Gives round numbers from zero to at least `highest`."""
    rough = max(highest, 1.0) / _TICKS
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return np.asarray(step * np.arange(math.ceil(_TICKS * rough / step) + 1), dtype=float)


def _line(xs: Array, ys: Array) -> str:
    """Joins the points, and leaves a gap at each that is unknown."""
    steps, command = [], "M"
    for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
        if math.isfinite(x + y):
            steps.append(f"{command}{x:.1f} {y:.1f}")
        command = "L" if math.isfinite(x + y) else "M"
    return "".join(steps)
