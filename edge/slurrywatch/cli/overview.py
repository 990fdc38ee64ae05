"""The fleet in a terminal, for `status` and the demo."""

from rich.console import Group, RenderableType

from slurrywatch import clock
from slurrywatch.analysis.health import State
from slurrywatch.cli.terminal import table
from slurrywatch.config.root import Config
from slurrywatch.services.plant_state import PlantState, activity
from slurrywatch.services.pump_status import PumpStatus, headline
from slurrywatch.store.database import Database
from slurrywatch.store.readings import frames
from slurrywatch.text.display import UNKNOWN, Display, number, roughly
from slurrywatch.text.formats import written
from slurrywatch.text.labels import state_label

_HEADERS = ("Pump", "Health", "Head lost", "Limit on", "Wear kWh/d", "Now")
_PLAIN = str.maketrans("\u00a0−–³", " --3")  # For scripts, and consoles that have only ASCII.


def stored_present(db: Database, config: Config) -> PlantState:
    return PlantState(db, config, frames.latest(db), clock.now())


def overview(db: Database, config: Config) -> RenderableType:
    present, show = stored_present(db, config), Display(config.site)
    fleet = present.fleet()
    parts: list[RenderableType] = [
        f"{config.site.name}, {show.moment(present.time)}. {' '.join(headline(fleet))}",
        table("", _HEADERS, [_row(one, present, show) for one in fleet]),
        *(
            f"{one.pump.id}: {show.sentence(one.health.verdict)}"
            for one in fleet
            if one.health.state is not State.HEALTHY
        ),
    ]
    if not present.polling:
        since = f" since {show.moment(present.frame.time)}" if present.frame else ""
        parts.append(f"Nothing has been polled{since}. Is `slurrywatch run` running?")
    alerts = [
        (str(alarm.id), alarm.severity, show.sentence(alarm.title), alarm.state(present.time))
        for alarm in present.alarms
    ]
    parts += [
        "",
        table("Open alerts", ("No.", "Severity", "Alert", "State"), alerts) if alerts else "No alert is open.",
    ]
    return Group(*parts)


def _row(one: PumpStatus, present: PlantState, show: Display) -> list[str]:
    health, waste, now = one.health, one.waste, present.live(one.pump)
    doing = [activity(now)]
    if now and "head_m" in now.values:
        doing += [show.amount(now.values, "flow_m3_h", 0), show.amount(now.values, "head_m")]
    cells = [
        one.pump.id,
        state_label(health.state),
        number(health.day and health.day.number("head_loss_pct"), 1, "%"),
        "reached" if health.state is State.LIMIT else written(health.due) if health.due else UNKNOWN,
        roughly(waste.wear) if waste and waste.wear_is_clear else UNKNOWN,
        ", ".join(doing),
    ]
    return [cell.translate(_PLAIN) for cell in cells]
