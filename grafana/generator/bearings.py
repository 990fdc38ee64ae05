"""One pump's bearings, gland water and upsets."""

from grafana.generator.boards import dashboard, site_and_pump
from grafana.generator.panels import DAILY, DAILY_BARS, SAMPLED, timeseries
from grafana.generator.queries import BOUNDED_NOTE, BOUNDED_RANGE, CHOSEN, bucketed, daily, target
from slurrywatch.model.results import Json

_BY_DAY = {
    "vibration_mm_s": ("Vibration by day", "The highest point. It shows bearing faults late.", "suffix:mm/s"),
    "vibration_rise_pct": ("Vibration over normal", "Against the normal for the speed and load.", "percent"),
    "bearing_temperature_c": ("Bearing temperature by day", "The hottest bearing.", "celsius"),
    "bearing_temperature_rise_c": ("Bearing temperature over normal", "Weather moves it too.", "celsius"),
    "gland_margin_kpa": ("Gland pressure over discharge", "The day's median.", "suffix:kPa"),
    "gland_flow_rise_pct": ("Gland flow over normal", "A lasting rise points to worn packing.", "percent"),
}
_UPSETS = {"surging_hours": "Surging or air", "cavitation_hours": "Likely cavitation", "sanding_hours": "Sanding"}


def build() -> Json:
    """Gives the bearings dashboard, as Grafana's JSON model."""
    vibration = _points("Vibration", "vibration.*_mm_s", "suffix:mm/s")
    temperature = _points("Bearing temperature", "bearing_temperature.*_c", "celsius")
    flow = bucketed('mean("gland_flow_l_min")', "pump_sample", CHOSEN, "Gland flow")
    gland_flow = timeseries("Gland flow", BOUNDED_NOTE, "suffix:l/min", SAMPLED, [flow])
    hours = [daily(field, name) for field, name in _UPSETS.items()]
    upsets = timeseries(
        "Upsets", "The rules rest on physics and simulation, not field data.", "suffix:h", DAILY_BARS, hours
    )
    dose = timeseries(
        "Erosion dose", "Hours at a standard duty.", "suffix:h", DAILY_BARS, [daily("erosion_dose", "Dose")]
    )
    rows = [
        (8, [vibration, _by_day("vibration_mm_s"), _by_day("vibration_rise_pct")]),
        (8, [temperature, _by_day("bearing_temperature_c"), _by_day("bearing_temperature_rise_c")]),
        (8, [gland_flow, _by_day("gland_margin_kpa"), _by_day("gland_flow_rise_pct")]),
        (8, [upsets, dose]),
    ]
    return dashboard("bearings", "Bearings, gland and upsets", ("now-30d", "now"), site_and_pump(several=False), rows)


def _points(title: str, fields: str, unit: str) -> Json:
    """Draws a line for each field that fits the pattern, since every plant names its own points."""
    query = f'SELECT mean(/^{fields}$/) FROM "pump_sample" WHERE {CHOSEN} AND {BOUNDED_RANGE}'
    lines = target(f"{query} GROUP BY time($__interval) fill(null)", "$col")
    return timeseries(title, f"Each point. {BOUNDED_NOTE}", unit, SAMPLED, [lines])


def _by_day(field: str) -> Json:
    title, about, unit = _BY_DAY[field]
    return timeseries(title, about, unit, DAILY, [daily(field, title)])
