"""Every pump of every site, worst first."""

from grafana.generator import tables
from grafana.generator.boards import dashboard, site_and_pump
from grafana.generator.panels import DAILY, DAILY_BARS, Cell, table, timeseries, value_labels
from grafana.generator.queries import PUMP, SITE, daily, quoted, target
from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.model.results import Json

_EACH = "$tag_site / $tag_pump"


def build() -> Json:
    """Gives the fleet dashboard, as Grafana's JSON model."""
    about = "Against each pump's own baseline, at the day's duty."
    loss = timeseries("Head loss", about, "percent", DAILY, [daily("head_loss_pct", _EACH)])
    about = "What the baseline pumps would not have needed, each day. Today's bar is still growing."
    waste = timeseries("Energy lost to wear", about, "kwatth", DAILY_BARS, [daily("energy_lost_wear_kwh", _EACH)])
    rows = [
        (12, [tables.pump_statuses("Pumps, worst first")]),
        (8, [_open_alerts()]),
        (9, [loss, waste]),
        (6, [tables.agents()]),
    ]
    return dashboard("fleet", "Fleet", ("now-90d", "now"), site_and_pump(several=True), rows)


def _open_alerts() -> Json:
    hues = {"critical": "red", "warning": "orange", "info": "blue"}
    cells = [
        Cell(
            "severity",
            "Severity",
            value_labels({key: (key.capitalize(), hue) for key, hue in hues.items()}) | tables.FILLED,
        ),
        tables.SITE_CELL,
        Cell("title", "Alert", {"custom.minWidth": 240}),
        Cell("message", "Finding", tables.PROSE),
        Cell("state", "State"),
        Cell("number", "Number"),
    ]
    # An agent repeats its open alerts hourly, so one that it no longer repeats is from a store that is gone.
    repeated = f'"sent_ms" > ${{__to}} - {FRESH_DAYS * 86_400_000}'
    where = f'{SITE} AND ({PUMP} OR "pump" = \'\') AND "open" = 1 AND {repeated}'
    query = target(f'SELECT {quoted(*(cell.field for cell in cells), "severity_rank")} FROM "alert" WHERE {where}')
    about = "Those of the chosen pumps, and of their sites' sources and agents. Acknowledge them on the agent's page."
    return table("Open alerts", about, query, [*cells, Cell("Time", "Raised", tables.AGO)], "severity_rank")
