"""A pump's curves and four-plot as one *drawing*: a fixed number of points, a millisecond apart.

Each curve is stretched to that number, so the newest points are always one whole drawing, and none is ever rewritten.
"""

from collections.abc import Mapping

import numpy as np

from slurrywatch.model.columns import Column, known
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json
from slurrywatch.model.time import TimeMs
from slurrywatch.outputs.influx.points import line
from slurrywatch.physics import similarity
from slurrywatch.physics.base import RPM, Array

POINTS = 97  # One more than a multiple of 3, which keeps the corners of the preferred region.

_WITH_UNITS = {"flow_m3_h": "m³/h", "head_m": "m", "efficiency_pct": "%"}
_DIMENSIONLESS = {
    "flow_coefficient": "",
    "head_coefficient": "",
    "efficiency_pct": "%",
    "power_coefficient": "",
    "speed_coefficient": "",
    "shape_number": "",
}
# Each curve, with its meaning and the units of its quantities.
CURVES = {
    "current": ("The pump now, at the last day's speed and on its slurry", _WITH_UNITS | _DIMENSIONLESS),
    "baseline": ("The baseline pump, likewise", _WITH_UNITS | _DIMENSIONLESS),
    "maker": ("The maker's curve, likewise", _WITH_UNITS),
    "duty": ("The last day's mean duty", _WITH_UNITS),
    "preferred": ("An outline of the preferred region, as high as the curves", _WITH_UNITS),
    "measured": ("Steady samples of the last two days with data", _DIMENSIONLESS),
    "fit": ("The four-plot's fit to those samples", _DIMENSIONLESS),
}
POINT = Column("point", "", f"0 to {POINTS - 1}")
COLUMNS = (
    POINT,
    *(
        Column(f"{curve}_{quantity}", unit, meaning)
        for curve, (meaning, quantities) in CURVES.items()
        for quantity, unit in quantities.items()
    ),
)

_Curve = dict[str, Array]


def drawing_lines(tags: Mapping[str, str], evidence: Json, pump: Pump, time: TimeMs) -> list[str]:
    """Gives the `pump_curve` points of one drawing, from `time` on.

    With nothing to draw, the points are blank, and so replace the last drawing.
    """
    curves = _wear_curves(evidence.get("curves"), pump)
    if four_plot := evidence.get("four_plot"):
        curves["measured"] = {name: _picked(values) for name, values in four_plot["points"].items()}
        curves["fit"] = _stretched(four_plot["fits"]["line"])
    columns = {POINT.name: np.arange(POINTS, dtype=float)}
    columns |= {f"{name}_{key}": curve[key] for name, curve in curves.items() for key in CURVES[name][1]}
    rows = np.column_stack(list(columns.values())).tolist()
    return [line("pump_curve", tags, known(dict(zip(columns, row, strict=True))), time + int(row[0])) for row in rows]


def _wear_curves(chart: Json | None, pump: Pump) -> dict[str, _Curve]:
    if not chart:
        return {}
    curves = {name: _stretched(chart[name]) for name in ("current", "baseline", "maker", "duty") if chart.get(name)}
    if chart.get("preferred_m3_h"):
        curves["preferred"] = _outline(chart["preferred_m3_h"], list(curves.values()))
    for name in curves.keys() & {"current", "baseline"}:
        curves[name] |= _coefficients(curves[name], chart["speed_rpm"] * RPM, pump)
    return curves


def _outline(flows: list[float], curves: list[_Curve]) -> _Curve:
    """Gives the outline of the region between two flows, as high as the curves reach."""
    corners = {"flow_m3_h": np.repeat(flows, 2)}
    for name in ("head_m", "efficiency_pct"):
        values = np.concatenate([curve[name] for curve in curves])
        low = np.fmin.reduce(values)
        high = np.fmax.reduce(values)
        corners[name] = np.array([high, low, low, high])
    return _stretched(corners)


def _coefficients(curve: _Curve, speed: float, pump: Pump) -> _Curve:
    flow = similarity.flow_coefficient(curve["flow_m3_h"] / 3600, speed, pump.impeller_diameter)
    head = similarity.head_coefficient(curve["head_m"] / pump.stages, speed, pump.impeller_diameter)
    numbers = {
        "flow_coefficient": flow,
        "head_coefficient": head,
        **similarity.derived_numbers(flow, head),
    }
    return {name: np.asarray(values) for name, values in numbers.items()}


def _stretched(curve: Json) -> _Curve:
    """Interpolates each of the curve's quantities to `POINTS` values."""
    columns = {name: np.array(values, float, ndmin=1) for name, values in curve.items()}
    return {name: np.interp(_positions(values), np.arange(len(values)), values) for name, values in columns.items()}


def _picked(values: list[float | None]) -> Array:
    """Thins or repeats samples to `POINTS` values, never blending two."""
    column = np.array(values, float)
    return np.asarray(column[_positions(column).round().astype(int)])


def _positions(values: Array) -> Array:
    return np.linspace(0, len(values) - 1, POINTS)
