"""A pump's status as a row of `pumps.csv`."""

from collections.abc import Iterable
from typing import TextIO

from slurrywatch.model.columns import Column, Row, known
from slurrywatch.outputs.csv_files import write_rows
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.sentences import Locale, sentence

PUMP_COLUMNS = (
    Column("pump", "text", "Its id"),
    Column("health", "text", "Its [state](page.md#verdicts)"),
    Column("verdict", "text", "What to do, and the figures behind it"),
    Column("service", "text", "`duty`, or `standby` if it has not run for over 3 days"),
    Column("reference", "text", "`new`, or `record_start` while the pump has not been seen or declared as new"),
    Column("head_loss_pct", "%", "On the last day that has the figure; empty after a rebuild, until there are data"),
    Column("limit_date", "date", "When the head loss is expected at its limit; empty on standby"),
    Column("running_hours_to_limit", "h", "The same in hours of running"),
    Column("next_shutdown", "date", "Not worked out yet, nor are the next three"),
    Column("chance_to_last_pct", "%", "The chance that it stays under its limit until that shutdown"),
    Column("rebuild_on", "date", "The date to book"),
    Column("order_parts_by", "date", "The date to order by"),
)


def write_pumps(file: TextIO, fleet: Iterable[PumpStatus]) -> None:
    """Writes `pumps.csv`: one row for each pump."""
    write_rows(file, PUMP_COLUMNS, map(_row, fleet))


def _row(status: PumpStatus) -> Row:
    health = status.health
    row: Row = {
        "pump": status.pump.id,
        "health": health.state,
        "verdict": sentence(health.verdict, Locale(status.pump.site.zone)),
        "service": status.service,
        "reference": status.reference.name,
        "running_hours_to_limit": health.hours_left,
    }
    if health.day:
        row["head_loss_pct"] = health.day.wear.head_loss_pct.value
    if health.due:
        row["limit_date"] = health.due.isoformat()
    return known(row)
