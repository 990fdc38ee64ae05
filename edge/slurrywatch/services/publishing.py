"""Queues the points of one analysis, and withdraws those that it no longer finds."""

import json
import math
from datetime import date

from slurrywatch.analysis.health import FRESH_DAYS, State
from slurrywatch.analysis.wear.forecast import FARTHEST_DAYS
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.days import Day
from slurrywatch.model.results import Json
from slurrywatch.model.time import day_start, local_date
from slurrywatch.outputs.influx import curve_points, points
from slurrywatch.outputs.influx.forecast_points import forecast_lines
from slurrywatch.services.pump_status import PumpStatus, stored_status
from slurrywatch.store import outbox, published
from slurrywatch.store.database import Database
from slurrywatch.store.results import Changes
from slurrywatch.text.sentences import Locale, sentence


def publish(db: Database, pump: MonitoredPump, changes: Changes, shown: Json, now: int, *, replayed: bool) -> None:
    """Inside the transaction that stored them. After a replay, `changes` hold every day and event."""
    outbox.put(db, points.CHANNEL, _result_lines(db, pump, changes, replayed), now)
    standing = stored_status(db, pump, now)
    outbox.put(db, points.CHANNEL, [status_line(standing, now)], now, samples=True)
    _draw(db, pump, shown, standing.health.day, now, replayed)


def _result_lines(db: Database, pump: MonitoredPump, changes: Changes, replayed: bool) -> list[str]:
    """A replay is compared with what was sent, not with what was stored: the time zone may have moved every day, or
    an import may have run without InfluxDB's token."""
    tags, zone = points.pump_tags(pump.site, pump.id), pump.site.zone
    limit: Row = {points.LIMIT.name: _limit(pump)}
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


COLUMNS = (
    Column("health", "text", ", ".join(f"`{state}`" for state in State)),
    Column("verdict", "text", "What to do, and the figures behind it"),
    Column("urgency", "", "Higher is worse; only its order means anything"),
    Column("open_alerts", "", "Shelved ones too"),
    points.LIMIT,
    Column("head_loss_pct", "%", "On the last day that has the figure, as is the next"),
    Column("efficiency_loss_pct", "%", "As in `pump_daily`"),
    Column("figures_ms", "ms", "The start of that day, since 1970 UTC"),
    Column("days_to_limit", "d", "From today; 0 once the expected date has come"),
    Column("wear_waste_kwh_day", "kWh/d", "Lost to wear over the last week with a figure; absent unless measurable"),
    Column("waste_kwh_day", "kWh/d", "Lost to all causes, over that week"),
)


def status_line(standing: PumpStatus, now: int) -> str:
    """Each has a time of its own, so the newest holds nothing stale."""
    site, health, waste = standing.pump.site, standing.health, standing.waste
    today = local_date(now, site.zone)
    figures: Row = {points.LIMIT.name: standing.limit, "open_alerts": len(standing.alarms)}
    if health.day:
        figures |= {name: health.day.number(name) for name in ("head_loss_pct", "efficiency_loss_pct")}
    if health.due:
        figures["days_to_limit"] = max((health.due - today).days, 0)
    if waste:
        figures |= {"waste_kwh_day": waste.total, "wear_waste_kwh_day": waste.wear if waste.wear_is_clear else math.nan}
    verdict = sentence(health.verdict, Locale(site.zone))
    fields = known(figures) | {"health": health.state, "verdict": verdict, "urgency": _urgency(standing, today)}
    if health.day:
        fields["figures_ms"] = day_start(health.day.date, site.zone)
    return points.line("pump_status", points.pump_tags(site, standing.pump.id), fields, now)


def _urgency(standing: PumpStatus, today: date) -> float:
    """The order of `worst_first` as one number, which compares across sites."""
    health = standing.health
    first = standing.critical or health.state is State.LIMIT
    ahead = max(-FARTHEST_DAYS, (health.due - today).days) if health.due else FARTHEST_DAYS
    loss = min(max(health.day.number("head_loss_pct"), -99), 99) if health.day else -100
    return round(1e5 * first + 1e4 * health.state.rank + (FARTHEST_DAYS - ahead) + (100 + loss) / 200, 6)
