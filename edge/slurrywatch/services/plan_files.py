"""The plan as a CSV file, a workbook and an iCalendar feed."""

import io
import uuid
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, TextIO

from slurrywatch.config.site import SiteConfig
from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.time import SECOND_MS, TimeMs
from slurrywatch.outputs.csv_files import write_rows
from slurrywatch.services.plan import FleetPlan
from slurrywatch.services.pump_rows import PLANNING_COLUMNS, planning_cells
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.sentences import Locale, sentence

PLAN_COLUMNS = (
    Column("area", "text", "From the config, as is `name`"),
    Column("pump", "text", "Its id"),
    Column("name", "text", "The pump's"),
    Column("health", "text", "Its [state](page.md#verdicts)"),
    *PLANNING_COLUMNS,
    Column("shutdown", "text", "The name of the shutdown on `rebuild_on`"),
    Column("reason", "text", "Why that date, or why there is none"),
    Column("adjustment", "text", "What a clearance adjustment would win back now"),
)
_CHANCE_COLUMNS = (
    Column("pump", "text", "Its id"),
    Column("date", "date", "Of one of its coming shutdowns"),
    Column("shutdown", "text", "Its name"),
    Column("chance_to_last_pct", "%", "That the pump stays under its limit until then"),
)
_WIDEST_COLUMN_PIXELS = 500


def write_plan_csv(file: TextIO, plan: FleetPlan, locale: Locale) -> None:
    """Writes `plan.csv`: one row for each pump."""
    write_rows(file, PLAN_COLUMNS, (_row(status, locale) for status in plan.pumps))


def plan_workbook(plan: FleetPlan, locale: Locale) -> bytes:
    """Gives `plan.xlsx`: a sheet like `plan.csv`, and one with each pump's chance for each shutdown."""
    import xlsxwriter  # Seldom needed.

    chances = [
        known({"pump": status.pump.id, "chance_to_last_pct": chance.whole_pct})
        | {"date": chance.shutdown.date.isoformat(), "shutdown": chance.shutdown.name}
        for status in plan.pumps
        for chance in status.plan.chances
    ]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        _add_sheet(book, "Plan", PLAN_COLUMNS, [_row(status, locale) for status in plan.pumps])
        _add_sheet(book, "Chances", _CHANCE_COLUMNS, chances)
    return file.getvalue()


def plan_calendar(plan: FleetPlan, site: SiteConfig, locale: Locale, now: TimeMs) -> bytes:
    """Gives `plan.ics`. A pump's entries keep their ids, so a subscribed calendar moves them as the plan changes."""
    from icalendar import Calendar, Event  # Slow to import.

    calendar = Calendar()
    title = sentence(Message("calendar_title", site=site.name), locale)
    for key, value in {"prodid": "-//slurrywatch//plan//EN", "version": "2.0", "x-wr-calname": title}.items():
        calendar.add(key, value)

    def add(identity: str, day: date, summary: Message, description: str, area: str | None = None) -> None:
        event = Event()
        event.add("uid", str(uuid.uuid5(uuid.NAMESPACE_URL, f"slurrywatch:{site.name}:{identity}")))
        event.add("dtstamp", datetime.fromtimestamp(now // SECOND_MS, UTC))
        event.add("dtstart", day)
        event.add("dtend", day + timedelta(days=1))
        event.add("summary", sentence(summary, locale))
        event.add("description", description)
        event.add("transp", "TRANSPARENT")  # It does not make the subscriber busy.
        if area:
            event.add("location", area)
        calendar.add_component(event)

    for shutdown in plan.shutdowns:
        named = Message("calendar_shutdown_named", name=shutdown.name)
        summary = named if shutdown.name else Message("calendar_shutdown")
        add(f"shutdown:{shutdown.id}", shutdown.date, summary, ", ".join(shutdown.pumps))
    for status in plan.pumps:
        own, pump, settings = status.plan, status.pump.id, status.pump.settings
        label = f"{pump} ({settings.name})" if settings.name else pump
        details = sentence(sentences(own.in_full, Message("plan_casing")), locale)
        if own.rebuild_on:
            add(f"rebuild:{pump}", own.rebuild_on, Message("calendar_rebuild", pump=label), details, settings.area)
        if own.order_parts_by:
            add(f"order:{pump}", own.order_parts_by, Message("calendar_order", pump=label), details, settings.area)
    return bytes(calendar.to_ical())


def _row(status: PumpStatus, locale: Locale) -> Row:
    plan, settings = status.plan, status.pump.settings
    return {
        "area": settings.area or "",
        "pump": status.pump.id,
        "name": settings.name or "",
        "health": status.health.state,
        **planning_cells(plan),
        "shutdown": plan.shutdown.name if plan.shutdown else "",
        "reason": sentence(plan.in_full, locale),
        "adjustment": sentence(status.adjustment.message, locale) if status.adjustment else "",
    }


def _add_sheet(book: Any, name: str, columns: Sequence[Column], rows: Sequence[Row]) -> None:
    """Writes each cell by its type, so that dates sort as dates and no text is taken for a formula."""
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, [column.name for column in columns], book.add_format({"bold": True}))
    for line, row in enumerate(rows, start=1):
        for position, column in enumerate(columns):
            value = row.get(column.name, "")
            if not isinstance(value, str):
                sheet.write_number(line, position, value)
            elif value and column.unit == "date":
                sheet.write_datetime(line, position, date.fromisoformat(value))
            elif value:
                sheet.write_string(line, position, str(value))
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)
    sheet.autofit(_WIDEST_COLUMN_PIXELS)
