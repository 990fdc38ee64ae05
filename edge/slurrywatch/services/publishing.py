"""Queues the points of one analysis, and withdraws those that it no longer finds."""

import json
from datetime import date

from slurrywatch.analysis.health import FRESH_DAYS
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.columns import Row
from slurrywatch.model.days import Day
from slurrywatch.model.results import Json
from slurrywatch.model.time import TimeMs, day_start, local_date
from slurrywatch.outputs.influx import curve_points, points
from slurrywatch.outputs.influx.forecast_points import forecast_lines
from slurrywatch.services.status_point import status_line
from slurrywatch.services.stored_status import stored_status
from slurrywatch.store import outbox, published
from slurrywatch.store.database import Database
from slurrywatch.store.maintenance_entries import fitted_pump
from slurrywatch.store.results import Changes
from slurrywatch.text.sentences import Locale


def publish(
    db: Database, pump: MonitoredPump, changes: Changes, evidence: Json, now: TimeMs, *, replayed: bool
) -> None:
    """Queues the pump's changed days and events, its status and, when they are due, its curves and forecast.

    Call it inside the transaction that stored them. After a replay, `changes` hold every day and event.
    """
    outbox.put(db, points.CHANNEL, _result_lines(db, pump, changes, replayed), now)
    status = stored_status(db, pump, now)
    outbox.put(db, points.CHANNEL, [status_line(status, now)], now, samples=True)
    _queue_curves_and_forecast(db, pump, evidence, status.health.day, now, replayed)


def _result_lines(db: Database, pump: MonitoredPump, changes: Changes, replayed: bool) -> list[str]:
    """Gives the points of the changed days and events, after those that withdraw what is gone."""
    tags = points.pump_tags(pump.site, pump.id)
    zone = pump.site.zone
    limit: Row = {points.LIMIT.name: _limit_pct(pump)}
    lines: dict[published.PointKey, str] = {}
    for day in changes.days:
        start = day_start(day.date, zone)
        lines[published.day_key(start)] = points.day_line(tags, start, day.row | limit)
    for event in changes.events:
        lines[event.key] = points.event_line(tags, event, Locale(zone, language=pump.site.language))
    if replayed:
        # Compared with what was sent, not with what was stored: the time zone may have moved every day, or an import
        # may have run without InfluxDB's token.
        former = published.point_keys(db, pump.id)
    else:
        former = {published.day_key(day_start(day.date, zone)) for day in changes.withdrawn_days}
        former.update(changes.withdrawn_events)
    gone = former - lines.keys()
    published.note_points(db, pump.id, lines, gone)
    return [*(points.withdrawal_line(tags, *key) for key in sorted(gone)), *lines.values()]


def _queue_curves_and_forecast(
    db: Database, pump: MonitoredPump, evidence: Json, last_day: Day | None, now: TimeMs, replayed: bool
) -> None:
    """Queues them once a day and when one appears or disappears, since they are bulky."""
    tags = points.pump_tags(pump.site, pump.id)
    zone = pump.site.zone
    today = local_date(now, zone)
    forecast_day = last_day if last_day and _has_forecast(last_day, today) else None
    drawn = {
        "date": str(today),
        "forecast": bool(forecast_day),
        "curves": bool(evidence.get("curves")),
        "four_plot": bool(evidence.get("four_plot")),
    }
    cursor_name = f"drawn:{pump.id}"
    drawn_before = json.loads(published.cursor(db, cursor_name) or "{}")
    time_before = drawn_before.pop("time", 0)
    start_before = drawn_before.pop("forecast_start", None)
    if drawn == drawn_before and not replayed:
        return
    # Two drawings must not share a millisecond.
    too_close = abs(now - time_before) < 10 * curve_points.POINTS
    time = time_before + curve_points.POINTS if too_close else now
    drawing = curve_points.drawing_lines(tags, evidence, fitted_pump(db, pump.model, now), time)
    outbox.put(db, points.CHANNEL, drawing, now, samples=True)
    start = day_start(forecast_day.date if forecast_day else today, zone)
    if forecast_day or drawn_before.get("forecast"):
        forecast = forecast_lines(tags, forecast_day, start, start_before, _limit_pct(pump), now)
        outbox.put(db, points.CHANNEL, forecast, now)
    published.set_cursor(db, cursor_name, json.dumps(drawn | {"time": time, "forecast_start": start}))


def _has_forecast(day: Day, today: date) -> bool:
    return day.wear.days_to_limit.value > 0 and (today - day.date).days <= FRESH_DAYS


def _limit_pct(pump: MonitoredPump) -> float:
    return round(pump.model.wear.limit_pct, 6)
