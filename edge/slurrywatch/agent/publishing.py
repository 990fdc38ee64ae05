"""Queues the points of one analysis, and withdraws those that it no longer finds."""

import json

from slurrywatch.agent.standing_points import standing_line
from slurrywatch.condition.day import day_start, local_date
from slurrywatch.condition.health import FRESH_DAYS
from slurrywatch.condition.results import Day, Json, Values
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.sinks import curve_points, points
from slurrywatch.sinks.forecast_points import forecast_lines
from slurrywatch.store import outbox, published
from slurrywatch.store.database import Database
from slurrywatch.store.results import Changes
from slurrywatch.web.stored_standing import stored_standing


def publish(db: Database, pump: MonitoredPump, changes: Changes, shown: Json, now: int, *, replayed: bool) -> None:
    """Inside the transaction that stored them. After a replay, `changes` hold every day and event."""
    outbox.put(db, points.CHANNEL, _result_lines(db, pump, changes, replayed), now)
    standing = stored_standing(db, pump, now)
    outbox.put(db, points.CHANNEL, [standing_line(standing, now)], now, samples=True)
    _draw(db, pump, shown, standing.health.day, now, replayed)


def _result_lines(db: Database, pump: MonitoredPump, changes: Changes, replayed: bool) -> list[str]:
    """A replay is compared with what was sent, not with what was stored: the time zone may have moved every day, or
    an import may have run without InfluxDB's token."""
    tags, zone = points.pump_tags(pump.site, pump.id), pump.site.zone
    limit: Values = {points.LIMIT.name: _limit(pump)}
    starts = [(day_start(day.date, zone), day) for day in changes.days]
    lines = {(start, "", ""): points.day_line(tags, start, day.values | limit) for start, day in starts}
    lines |= {event.key: points.event_line(tags, event) for event in changes.events}
    gone = {(day_start(day.date, zone), "", "") for day in changes.withdrawn_days}
    gone = (published.spots(db, pump.id) if replayed else gone) - lines.keys()
    published.note(db, pump.id, lines, gone)
    return [*(points.withdrawal_line(tags, *spot) for spot in sorted(gone)), *lines.values()]


def _draw(db: Database, pump: MonitoredPump, shown: Json, day: Day | None, now: int, replayed: bool) -> None:
    """Curves and the forecast are bulky, so they go once a day, and when one appears or disappears."""
    tags, zone, name = points.pump_tags(pump.site, pump.id), pump.site.zone, f"drawn:{pump.id}"
    today = local_date(now, zone)
    if day and not (day.number("days_to_limit") > 0 and (today - day.date).days <= FRESH_DAYS):
        day = None
    drawn = {
        "date": str(today),
        "forecast": bool(day),
        **{key: bool(shown.get(key)) for key in ("curves", "four_plot")},
    }
    before = json.loads(published.mark(db, name) or "{}")
    last = before.pop("time", 0)
    if drawn == before and not replayed:
        return
    # Two drawings must not share a millisecond.
    time = last + curve_points.POINTS if abs(now - last) < 10 * curve_points.POINTS else now
    drawing = curve_points.drawing_lines(tags, shown, pump.model.impeller_diameter, time)
    outbox.put(db, points.CHANNEL, drawing, now, samples=True)
    if day or before.get("forecast"):
        start = day_start(day.date, zone) if day else now
        outbox.put(db, points.CHANNEL, forecast_lines(tags, day, start, _limit(pump), now), now)
    published.set_mark(db, name, json.dumps(drawn | {"time": time}))


def _limit(pump: MonitoredPump) -> float:
    return round(100 * pump.model.wear.head_loss_limit, 6)
