"""How a pump stands, as the point that the fleet dashboard lists."""

import math
from datetime import date

from slurrywatch.condition.day import day_start, local_date
from slurrywatch.condition.health import State
from slurrywatch.condition.results import Column, Values, known
from slurrywatch.condition.wear.forecast import FARTHEST_DAYS
from slurrywatch.sinks import points
from slurrywatch.web.standing import Standing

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


def standing_line(standing: Standing, now: int) -> str:
    """Each has a time of its own, so the newest holds nothing stale."""
    site, health, waste = standing.pump.site, standing.health, standing.waste
    today = local_date(now, site.zone)
    figures: Values = {points.LIMIT.name: standing.limit, "open_alerts": len(standing.alarms)}
    if health.day:
        figures |= {name: health.day.number(name) for name in ("head_loss_pct", "efficiency_loss_pct")}
    if health.due:
        figures["days_to_limit"] = max((health.due - today).days, 0)
    if waste:
        figures |= {"waste_kwh_day": waste.total, "wear_waste_kwh_day": waste.wear if waste.wear_is_clear else math.nan}
    fields = known(figures) | {"health": health.state, "verdict": health.verdict, "urgency": _urgency(standing, today)}
    if health.day:
        fields["figures_ms"] = day_start(health.day.date, site.zone)
    return points.line("pump_status", points.pump_tags(site, standing.pump.id), fields, now)


def _urgency(standing: Standing, today: date) -> float:
    """The order of `worst_first` as one number, which compares across sites."""
    health = standing.health
    first = standing.critical or health.state is State.LIMIT
    ahead = max(-FARTHEST_DAYS, (health.due - today).days) if health.due else FARTHEST_DAYS
    loss = min(max(health.day.number("head_loss_pct"), -99), 99) if health.day else -100
    return round(1e5 * first + 1e4 * health.state.rank + (FARTHEST_DAYS - ahead) + (100 + loss) / 200, 6)
