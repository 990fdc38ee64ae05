"""The fleet in a terminal, for `status` and the demo."""

import math

from rich.console import Group, RenderableType

from slurrywatch.analysis.health import Health, State
from slurrywatch.cli.terminal import table
from slurrywatch.config.root import Config
from slurrywatch.services.fleet_status import headlines
from slurrywatch.services.live_values import PumpNow
from slurrywatch.services.plant_state import PlantState
from slurrywatch.services.pump_status import PumpStatus
from slurrywatch.store.database import Database
from slurrywatch.text.display import UNKNOWN, Display, loss, roughly
from slurrywatch.text.formats import written
from slurrywatch.text.labels import activity_label, state_label

_HEADERS = ("Pump", "Health", "Head lost", "Limit on", "Rebuild on", "Wear kWh/d", "Now")
_TO_ASCII = str.maketrans("\u00a0−–³", " --3")  # For scripts, and consoles that have only ASCII.


def overview(db: Database, config: Config) -> RenderableType:
    """Lays out the stored state of the plant: a table of pumps, the verdict on each unhealthy one, and open alerts."""
    plant = PlantState.from_store(db, config)
    display = Display(config.site)
    fleet = plant.fleet()
    headline = " ".join(display.sentence(message) for message in headlines(fleet))
    parts: list[RenderableType] = [
        f"{config.site.name}, {display.moment(plant.time)}. {headline}",
        table("", _HEADERS, [_row(status, plant.live(status.pump), display) for status in fleet]),
    ]
    for status in fleet:
        if status.health.state is not State.HEALTHY:
            parts.append(f"{status.pump.id}: {display.sentence(status.health.verdict)}")
    if not plant.polling:
        since = f" since {display.moment(plant.frame.time)}" if plant.frame else ""
        parts.append(f"Nothing has been polled{since}. Is `slurrywatch run` running?")
    return Group(*parts, "", _open_alerts(plant, display))


def _row(status: PumpStatus, live: PumpNow | None, display: Display) -> list[str]:
    health = status.health
    cells = [
        status.pump.id,
        state_label(health.state),
        loss(health.head_loss) if health.head_loss else UNKNOWN,
        _limit_date(health),
        written(status.plan.rebuild_on) if status.plan.rebuild_on else UNKNOWN,
        roughly(status.waste.wear) if status.waste and status.waste.wear_is_clear else UNKNOWN,
        _activity(live, display),
    ]
    return [cell.translate(_TO_ASCII) for cell in cells]


def _limit_date(health: Health) -> str:
    if health.state is State.LIMIT:
        return "reached"
    basis = ", by past lives" if health.by_past_lives else ""
    if health.standby:
        return f"standby, {roughly(health.hours_left, 'h')}{basis}" if math.isfinite(health.hours_left) else "standby"
    return f"{written(health.due)}{basis}" if health.due else UNKNOWN


def _activity(live: PumpNow | None, display: Display) -> str:
    label = activity_label(live.figures.state if live else None)
    if live and not math.isnan(live.figures.head_m):
        flow = display.amount(live.figures.flow_m3_h, "flow_m3_h", 0)
        return f"{label}, {flow}, {display.amount(live.figures.head_m, 'head_m')}"
    return label


def _open_alerts(plant: PlantState, display: Display) -> RenderableType:
    rows = [
        (str(alarm.id), alarm.severity, display.sentence(alarm.title), alarm.state(plant.time))
        for alarm in plant.alarms
    ]
    return table("Open alerts", ("No.", "Severity", "Alert", "State"), rows) if rows else "No alert is open."
