"""One pump's curves, duty and signals."""

from grafana.generator.boards import dashboard, site_and_pump
from grafana.generator.panels import DAILY, DASHED, SAMPLED, colour, override, state_timeline, timeseries, xy_chart
from grafana.generator.queries import BOUNDED_NOTE, CHOSEN, bucketed, daily, quoted, target
from slurrywatch.analysis.live import RUNNING
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.results import Json
from slurrywatch.outputs.influx.curve_points import POINT, POINTS
from slurrywatch.text.labels import key_label

_CURVES = {
    "measured": ("Measured", {**colour("gray"), "custom.show": "points"}),
    "fit": ("Two-day fit", {**colour("orange"), "custom.lineWidth": 1}),
    "preferred": ("Preferred region", {**colour("green"), "custom.lineWidth": 1}),
    "maker": ("Maker", {**colour("gray"), "custom.lineWidth": 1}),
    "baseline": ("Baseline", {**colour("purple"), "custom.lineStyle": DASHED}),
    "current": ("Now", colour("blue")),
    "duty": ("Duty", {**colour("orange"), "custom.show": "points", "custom.pointSize.fixed": 12}),
}
_AXES = {
    "flow_m3_h": ("Flow", "suffix:m³/h"),
    "head_m": ("Head", "suffix:m"),
    "efficiency_pct": ("Efficiency", "percent"),
    "flow_coefficient": ("Flow coefficient", "none"),
    "head_coefficient": ("Head coefficient", "none"),
    "power_coefficient": ("Power coefficient", "none"),
    "speed_coefficient": ("Speed coefficient", "none"),
    "shape_number": ("Shape number", "none"),
    "speed_rpm": ("Speed", "rotrpm"),
    "density_kg_m3": ("Density", "suffix:kg/m³"),
    "shaft_power_kw": ("Shaft power", "kwatt"),
}
_NEWEST = "It is redrawn once a day, and shows the newest whatever the range."


def build() -> Json:
    """Gives the performance dashboard, as Grafana's JSON model."""
    of_bep = [daily("flow_pct_of_bep", "Flow over BEP flow"), daily("preferred_region_pct", "Time in preferred region")]
    rows = [
        (11, [_duty("head_m"), _duty("efficiency_pct")]),
        (10, [_four_plot_panel("flow_coefficient", y) for y in ("head_coefficient", "efficiency_pct")]),
        (10, [_four_plot_panel("speed_coefficient", y) for y in ("power_coefficient", "shape_number")]),
        (4, [_state()]),
        (7, [_signal(field) for field in ("flow_m3_h", "head_m", "efficiency_pct")]),
        (7, [_signal(field) for field in ("speed_rpm", "density_kg_m3", "shaft_power_kw")]),
        (8, [_by_day(field) for field in ("flow_m3_h", "head_m", "efficiency_pct")]),
        (8, [timeseries("Duty by day", "Over each day's steady running.", "percent", DAILY, of_bep)]),
    ]
    return dashboard("performance", "Pump performance", ("now-30d", "now"), site_and_pump(several=False), rows)


def _duty(y: str) -> Json:
    about = f"At the last day's speed and on its slurry. {_NEWEST}"
    curves = ("current", "baseline", "maker", "preferred", "duty")
    return _curves(f"{_AXES[y][0]}: duty and preferred region", about, "flow_m3_h", y, curves)


def _four_plot_panel(x: str, y: str) -> Json:
    title = f"Four-plot: {_AXES[y][0].lower()} against {_AXES[x][0].lower()}"
    about = f"Steady samples of the last two days with data, free of speed and size. {_NEWEST}"
    return _curves(title, about, x, y, ("measured", "fit", "baseline", "current"))


def _curves(title: str, about: str, x: str, y: str, curves: tuple[str, ...]) -> Json:
    """`point` is in every row, so the limit never reaches back into an older drawing."""
    fields = quoted(POINT.name, *(f"{curve}_{axis}" for curve in curves for axis in (x, y)))
    query = target(
        f'SELECT {fields} FROM "pump_curve" WHERE {CHOSEN} AND time <= now() ORDER BY time DESC LIMIT {POINTS}'
    )
    series = {_CURVES[curve][0]: (f"{curve}_{x}", f"{curve}_{y}") for curve in curves}
    overrides = [override(f"{curve}_{x}", _axis(x)) for curve in curves]
    overrides += [override(f"{curve}_{y}", _axis(y) | _CURVES[curve][1]) for curve in curves]
    return xy_chart(title, about, query, series, overrides)


def _axis(field: str) -> Json:
    return {"custom.axisLabel": _AXES[field][0], "unit": _AXES[field][1]}


def _state() -> Json:
    states = {RUNNING: ("Running", "green")}
    states |= {reason: (key_label(reason), "gray" if reason is Reason.STOPPED else "orange") for reason in Reason}
    query = bucketed('last("state")', "pump_sample", CHOSEN, "State")
    return state_timeline("State", f"A gap is a time without readings. {BOUNDED_NOTE}", query, states, SAMPLED)


def _signal(field: str) -> Json:
    name, unit = _AXES[field]
    query = bucketed(f'mean("{field}")', "pump_sample", CHOSEN, name)
    return timeseries(name, f"Live and imported, unfiltered. {BOUNDED_NOTE}", unit, SAMPLED, [query])


def _by_day(field: str) -> Json:
    name, unit = _AXES[field]
    return timeseries(f"{name} by day", "The mean over each day's steady running.", unit, DAILY, [daily(field, name)])
