"""The tables and columns that more than one dashboard shows."""

from grafana.generator.panels import Cell, number, table, value_labels, width
from grafana.generator.queries import CHOSEN, FRESH, SITE, newest
from slurrywatch.analysis.health import FRESH_DAYS, State
from slurrywatch.model.results import Json
from slurrywatch.text.labels import state_label

FILLED = {"custom.cellOptions": {"type": "color-background"}}
PROSE = {"custom.wrapText": True, "custom.minWidth": 260}
AGO = {"unit": "dateTimeFromNow", **width(135)}
SITE_CELL = Cell("site", "Site", {"custom.wrapText": True, **width(110)})

_HUES = {State.LIMIT: "red", State.WARNING: "orange", State.CHECK: "yellow", State.HEALTHY: "green"}
_CHOICE = "var-site=${__data.fields.site:percentencode}&var-pump=${__data.fields.pump:percentencode}"
_LINKS = [{"title": name.capitalize(), "url": f"/d/slurrywatch-{name}?{_CHOICE}"} for name in ("wear", "performance")]
PUMP_CELL = Cell("pump", "Pump", {"links": _LINKS, **width(90)})


def pump_statuses(title: str) -> Json:
    """Gives the table of each chosen pump's newest status, worst first."""
    health = value_labels({state: (state_label(state), _HUES.get(state, "gray")) for state in State})
    cells = [
        Cell("health", "Health", health | FILLED | width(120)),
        Cell("rebuild_on", "Rebuild on", width(95)),
        Cell("head_loss_pct", "Head loss", number("percent", 1) | width(70)),
        Cell("efficiency_loss_pct", "Efficiency loss", number("percent", 1) | width(85)),
        Cell("wear_waste_kwh_day", "Waste by wear", number("suffix:kWh/d") | width(95)),
        Cell("waste_kwh_day", "All waste", number("suffix:kWh/d") | width(95)),
        Cell("open_alerts", "Open alerts", number("none") | width(65)),
        Cell("verdict", "What to do", PROSE),
    ]
    query = newest([*(cell.field for cell in cells), "urgency"], "pump_status", f"{CHOSEN} AND {FRESH}", "site", "pump")
    about = f"As of now, whatever the range. A pump whose agent has been silent for {FRESH_DAYS} days is left out."
    return table(title, about, query, [SITE_CELL, PUMP_CELL, *cells, Cell("Time", "Judged", AGO)], "urgency")


def agents() -> Json:
    """Gives the table of each chosen site's newest agent report."""
    cells = [
        Cell("pumps", "Pumps"),
        Cell("sources_offline", "Sources offline"),
        Cell("faults", "Own faults"),
        Cell("backlog_points", "Points waiting"),
        Cell("dropped_points", "Points dropped"),
        Cell("rejected_points", "Points refused"),
        Cell("lost_polls", "Polls lost"),
        Cell("free_bytes", "Free disk", number("decbytes", 1)),
        Cell("version", "Version"),
    ]
    query = newest([cell.field for cell in cells], "agent_health", f"{SITE} AND time <= now()", "site")
    about = "Each agent's last report, whatever the range. One that runs reports every 30 s."
    return table("Agents", about, query, [SITE_CELL, Cell("Time", "Last heard", AGO), *cells], "sources_offline")
