"""One pump's wear, from daily points alone."""

from grafana.generator import tables
from grafana.generator.boards import annotation, dashboard, site_and_pump
from grafana.generator.panels import DAILY, DAILY_BARS, DASHED, HIDDEN, colour, override, timeseries
from grafana.generator.queries import daily, forecast
from slurrywatch.model.results import Json

_BAND = "The band is the 95 % interval."
_NOT_LOST = "\"kind\" != 'signal_lost'"  # These are so many that they would hide all else.
_UNBROKEN = {"custom.insertNulls": False, "custom.showPoints": "never"}


def build() -> Json:
    """Gives the wear dashboard, as Grafana's JSON model."""
    about = f"The share of efficiency lost against the baseline. It needs a power, current or torque signal. {_BAND}"
    efficiency = _banded("Efficiency loss", about, "efficiency_loss_pct", "purple")
    about = f"The change of the efficiency at the best efficiency point; negative with wear. {_BAND}"
    drift = _banded("BEP efficiency drift", about, "bep_efficiency_drift_pct", "orange")
    about = f"How far the best efficiency point has moved along the flow. {_BAND}"
    flow_drift = _banded("BEP flow drift", about, "bep_flow_drift_pct", "green")
    about = "Hours at a tip speed of 25 m/s and 20 % solids by volume that would erode as much."
    dose = timeseries("Erosion dose", about, "suffix:h", DAILY, [daily("erosion_dose_since_rebuild", "Since rebuild")])
    rows = [
        (6, [tables.pump_statuses("Now")]),
        (11, [_head_loss()]),
        (9, [efficiency, drift, flow_drift]),
        (9, [_hours_left(), _energy(), dose]),
    ]
    annotations = [
        annotation("Repairs", "green", "pump_event", '"withdrawn" = 0 AND "kind" = \'maintenance\''),
        annotation(
            "Findings", "orange", "pump_event", f'"withdrawn" = 0 AND "kind" != \'maintenance\' AND {_NOT_LOST}'
        ),
        annotation("Alerts", "red", "alert", f'"severity_rank" > 0 AND {_NOT_LOST}'),
        annotation("Lost signals", "gray", "pump_event", '"withdrawn" = 0 AND "kind" = \'signal_lost\'', shown=False),
    ]
    return dashboard("wear", "Pump wear", ("now-1y", "now+90d"), site_and_pump(several=False), rows, annotations)


def _band(name: str, field: str, hue: str) -> tuple[list[Json], list[Json]]:
    low = f"{name}, low"
    high = f"{name}, high"
    edge = {**colour(hue), "custom.lineWidth": 0, "custom.showPoints": "never", "custom.hideFrom": HIDDEN}
    filled = {"custom.fillBelowTo": low, "custom.fillOpacity": 20}
    targets = [daily(field, name), daily(f"{field}_low", low), daily(f"{field}_high", high)]
    return targets, [override(name, colour(hue)), override(low, edge), override(high, edge | filled)]


def _banded(title: str, about: str, field: str, hue: str) -> Json:
    return timeseries(title, about, "percent", DAILY, *_band(title, field, hue))


def _head_loss() -> Json:
    targets, overrides = _band("Head loss", "head_loss_pct", "blue")
    ahead = {**colour("blue"), **_UNBROKEN, "custom.lineStyle": DASHED}
    limit = {**colour("red"), **_UNBROKEN}
    edge = ahead | {"custom.lineWidth": 1, "custom.hideFrom": HIDDEN}
    for query, look in (
        (daily("head_loss_pct_hindsight", "In hindsight"), colour("orange") | {"custom.showPoints": "never"}),
        (daily("head_loss_limit_pct", "Limit"), limit),
        (forecast("head_loss_limit_pct", "Limit ahead"), limit | {"custom.hideFrom": HIDDEN}),
        (forecast("head_loss_pct", "Forecast"), ahead),
        (forecast("head_loss_pct_high", "Forecast, earliest"), edge),
        (forecast("head_loss_pct_low", "Forecast, latest"), edge),
    ):
        targets.append(query)
        overrides.append(override(query["alias"], look))
    about = (
        f"Head lost against the baseline pump at each day's duty, as known on that day. {_BAND} In hindsight, later"
        " days are taken into account too. A forecast needs a clear trend."
    )
    return timeseries("Head loss, limit and forecast", about, "percent", DAILY, targets, overrides)


def _hours_left() -> Json:
    """Draws the ends of the interval apart: a band would vanish whenever there is no upper end."""
    names = {"": "Hours left", "_low": "At least", "_high": "At most"}
    targets = [daily(f"running_hours_to_limit{end}", name) for end, name in names.items()]
    overrides = [
        override("Hours left", colour("blue")),
        override("At least", colour("orange") | {"custom.lineWidth": 1}),
        override("At most", colour("green") | {"custom.drawStyle": "points", "custom.pointSize": 3}),
    ]
    about = "Until the head loss limit, as forecast on each day, with the 95 % interval. It may have no upper end."
    return timeseries("Running hours to limit", about, "suffix:h", DAILY | {"axisSoftMin": 0}, targets, overrides)


def _energy() -> Json:
    causes = {"wear": "Wear", "off_bep": "Running off the BEP", "solids": "Solids", "other": "Other"}
    targets = [daily(f"energy_lost_{cause}_kwh", name) for cause, name in causes.items()]
    about = "Each day. A rebuild wins back only the part that is wear. Today's bar is still growing."
    return timeseries("Energy lost, by cause", about, "kwatth", DAILY_BARS, targets)
