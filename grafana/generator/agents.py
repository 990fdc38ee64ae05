"""Whether the data can be trusted: sources, filters and delivery."""

from grafana.generator import tables
from grafana.generator.boards import dashboard, site_and_pump
from grafana.generator.panels import Cell, number, state_timeline, table, timeseries, value_labels, width
from grafana.generator.queries import BOUNDED_NOTE, CHOSEN, DAYS, FRESH, SITE, bucketed, is_known, newest, target
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.results import Json
from slurrywatch.text.labels import key_label

_SOURCE = "$tag_site / $tag_source"
_ONLINE = {"1": ("Online", "green"), "0": ("Offline", "red")}
_SHORTEST_BUCKET = {"interval": "1m"}  # Two reports. A shorter one could be empty while all is well.


def build() -> Json:
    """Gives the agents dashboard, as Grafana's JSON model."""
    online = bucketed('min("online")', "source_health", SITE, _SOURCE, "site", "source")
    about = f"Looked at every 30 s. A gap is a time when the agent did not run. {BOUNDED_NOTE}"
    losses = {"dropped_points": "points dropped", "rejected_points": "points refused", "lost_polls": "polls lost"}
    polls = [
        _chart("Poll time", "The longest seen.", "s", [_by_source('max("poll_s")')]),
        _chart("Good readings", "The least share of a source's signals.", "percent", [_by_source('min("good_pct")')]),
        _chart("Agent lag", "The longest that it was too busy to respond.", "s", [_by_site("loop_lag_s", "lag")]),
    ]
    delivery = [
        _chart("Backlog", "Points that wait for InfluxDB.", "short", [_by_site("backlog_points", "waiting")]),
        _chart("Age of the backlog", "The longest wait.", "s", [_by_site("backlog_s", "oldest point")]),
        _chart("Losses", "Totals since the store was made.", "short", [_by_site(*one) for one in losses.items()]),
    ]
    rows = [
        (6, [tables.agents()]),
        (7, [_sources(), state_timeline("Source state", about, online, _ONLINE, {}) | _SHORTEST_BUCKET]),
        (8, polls),
        (8, [_filters()]),
        (8, delivery),
    ]
    return dashboard("agents", "Agent and data health", ("now-7d", "now"), site_and_pump(several=True), rows)


def _by_source(value: str) -> Json:
    return bucketed(value, "source_health", SITE, _SOURCE, "site", "source")


def _by_site(field: str, name: str) -> Json:
    return bucketed(f'max("{field}")', "agent_health", SITE, f"$tag_site: {name}", "site")


def _chart(title: str, about: str, unit: str, targets: list[Json]) -> Json:
    return timeseries(title, f"{about} {BOUNDED_NOTE}", unit, {"axisSoftMin": 0}, targets) | _SHORTEST_BUCKET


def _sources() -> Json:
    cells = [
        Cell("online", "State", value_labels(_ONLINE) | tables.FILLED | width(80)),
        Cell("skipped_polls", "Polls skipped", width(80)),
        Cell("detail", "Trouble", {"custom.wrapText": True}),
    ]
    query = newest([cell.field for cell in cells], "source_health", f"{SITE} AND {FRESH}", "site", "source")
    shown = [tables.SITE_CELL, Cell("source", "Source", width(100)), *cells, Cell("Time", "As of", tables.AGO)]
    return table("Sources", "Each source's last report, whatever the range.", query, shown)


def _filters() -> Json:
    removed = {reason.value: f'sum("removed_{reason}")' for reason in Reason}
    removed["troubled"] = f"({' + '.join(value for name, value in removed.items() if name != Reason.STOPPED)})"
    shares = ", ".join(f'100 * {value} / sum("samples") AS "{name}"' for name, value in removed.items())
    where = f"{CHOSEN} AND {DAYS} AND {is_known('samples')}"
    query = target(f'SELECT {shares} FROM "pump_daily" WHERE {where} GROUP BY "site", "pump"')
    cells = [Cell(reason.value, key_label(reason), number("percent", 1)) for reason in Reason]
    about = "The share of samples that each filter left out, over the days of the range and up to two before it."
    return table("Why samples were left out", about, query, [tables.SITE_CELL, tables.PUMP_CELL, *cells], "troubled")
