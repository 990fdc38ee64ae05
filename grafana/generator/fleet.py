"""Every pump of every site, worst first."""

from grafana.generator import tables
from grafana.generator.boards import dashboard, site_and_pump
from grafana.generator.panels import DAILY, DAILY_BARS, Cell, table, timeseries, value_labels, width
from grafana.generator.queries import FRESH, PUMP, SITE, daily, quoted, target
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
    severity = value_labels({key: (key.capitalize(), hue) for key, hue in hues.items()})
    cells = [
        Cell("severity", "Severity", severity | tables.FILLED | width(90)),
        tables.SITE_CELL,
        Cell("title", "Alert", {"custom.wrapText": True, **width(220)}),
        Cell("message", "Finding", tables.PROSE),
        Cell("state", "State", width(135)),
        Cell("number", "Number", width(80)),
        Cell("raised_ms", "Raised", tables.AGO),
    ]
    fields = [*(cell.field for cell in cells if cell is not tables.SITE_CELL), "severity_rank"]
    # An agent repeats its open alerts hourly, so one that it no longer repeats is from a store that is gone.
    where = f"""{SITE} AND ({PUMP} OR "pump" = '') AND {FRESH}"""
    newest = f'SELECT last("open") AS "open", {quoted(*fields)} FROM "alert_status" WHERE {where} GROUP BY *'
    query = target(f'SELECT {quoted("site", *fields)} FROM ({newest}) WHERE "open" = 1')
    about = (
        "As of now, whatever the range: those of the chosen pumps, and of their sites' sources and agents."
        " Acknowledge them on the agent's page."
    )
    return table("Open alerts", about, query, cells, "severity_rank")
