"""A pump's status as the InfluxDB point `pump_status`."""

import math
from datetime import date

from slurrywatch.analysis.health import State
from slurrywatch.model.columns import Column, Row, known
from slurrywatch.model.days import FARTHEST_DAYS
from slurrywatch.model.time import TimeMs, day_start, local_date
from slurrywatch.outputs.influx import points
from slurrywatch.services.pump_rows import PLANNING_COLUMNS, planning_cells
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.text.sentences import Locale, sentence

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
    *PLANNING_COLUMNS,
    Column("wear_waste_kwh_day", "kWh/d", "Lost to wear over the last week with a figure; absent unless measurable"),
    Column("waste_kwh_day", "kWh/d", "Lost to all causes, over that week"),
)


def status_line(status: PumpStatus, now: TimeMs) -> str:
    """Gives the point of the pump's status now. Each has a time of its own, so the newest holds nothing stale."""
    site = status.pump.site
    health = status.health
    waste = status.waste
    today = local_date(now, site.zone)
    figures: Row = {points.LIMIT.name: status.limit_pct, "open_alerts": len(status.alarms)}
    if health.day:
        figures["head_loss_pct"] = health.day.wear.head_loss_pct.value
        figures["efficiency_loss_pct"] = health.day.wear.efficiency_loss_pct.value
    if health.due:
        figures["days_to_limit"] = max((health.due - today).days, 0)
    figures |= planning_cells(status.plan)
    if waste:
        figures |= {"waste_kwh_day": waste.total, "wear_waste_kwh_day": waste.wear if waste.wear_is_clear else math.nan}
    verdict = sentence(health.verdict, Locale(site.zone, language=site.language))
    fields = known(figures) | {"health": health.state, "verdict": verdict, "urgency": _urgency(status, today)}
    if health.day:
        fields["figures_ms"] = day_start(health.day.date, site.zone)
    return points.line("pump_status", points.pump_tags(site, status.pump.id), fields, now)


def _urgency(status: PumpStatus, today: date) -> float:
    """Gives the order of `worst_first` as one number, which compares across sites.

    Each term outweighs all later ones. Dashboards compare it between agents of any release, so the weights must stay.
    """
    health = status.health
    days_ahead = max((health.due - today).days, -FARTHEST_DAYS) if health.due else FARTHEST_DAYS
    nearness = FARTHEST_DAYS - days_ahead
    loss_pct = min(max(health.day.wear.head_loss_pct.value, -99), 99) if health.day else -100
    loss_share = (100 + loss_pct) / 200  # Under 1, so it only parts pumps whose limits fall on one day.
    return round(1e5 * status.cannot_wait + 1e4 * health.state.rank + nearness + loss_share, 6)
