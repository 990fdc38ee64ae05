"""A pump's status as a row of `pumps.csv`."""

from collections.abc import Iterable
from typing import TextIO

from slurrywatch.analysis.planning.booking import Plan
from slurrywatch.model.columns import Column, Row, known
from slurrywatch.outputs.csv_files import write_rows
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.sentences import Locale, sentence

PLANNING_COLUMNS = (
    Column("next_shutdown", "date", "The first of its shutdowns from today on"),
    Column("chance_to_last_pct", "%", "That it stays under its limit until then; rounded down, and at most 99"),
    Column("rebuild_on", "date", "[The date to book](planning.md#the-date-to-book)"),
    Column("order_parts_by", "date", "[The day to order parts by](planning.md#the-date-to-book); it may have passed"),
)
PUMP_COLUMNS = (
    Column("pump", "text", "Its id"),
    Column("health", "text", "Its [state](page.md#verdicts)"),
    Column("verdict", "text", "What to do, and the figures behind it"),
    Column("service", "text", "`duty`, or `standby` if it has not run for over 3 days"),
    Column("reference", "text", "`new`, or `record_start` while the pump has not been seen or declared as new"),
    Column("head_loss_pct", "%", "On the last day that has the figure; empty after a rebuild, until there are data"),
    Column("limit_date", "date", "When the head loss is expected at its limit; empty on standby, or with no trend"),
    Column("running_hours_to_limit", "h", "The same in hours of running, also on standby"),
    *PLANNING_COLUMNS,
)


def write_pumps(file: TextIO, fleet: Iterable[PumpStatus]) -> None:
    """Writes `pumps.csv`: one row for each pump."""
    write_rows(file, PUMP_COLUMNS, map(_row, fleet))


def planning_cells(plan: Plan) -> Row:
    """Gives those of `PLANNING_COLUMNS` that are known."""
    dates = {"rebuild_on": plan.rebuild_on, "order_parts_by": plan.order_parts_by}
    row: Row = {name: day.isoformat() for name, day in dates.items() if day}
    if chance := plan.next_chance:
        row |= {"next_shutdown": chance.shutdown.date.isoformat(), "chance_to_last_pct": chance.whole_pct}
    return known(row)


def _row(status: PumpStatus) -> Row:
    health = status.health
    row: Row = {
        "pump": status.pump.id,
        "health": health.state,
        "verdict": sentence(health.verdict, Locale(status.pump.site.zone)),
        "service": status.service,
        "reference": status.reference.name,
        "running_hours_to_limit": health.hours_left,
        **planning_cells(status.plan),
    }
    if health.day:
        row["head_loss_pct"] = health.day.wear.head_loss_pct.value
    if health.due:
        row["limit_date"] = health.due.isoformat()
    return known(row)
