"""The fleet as one table in a terminal."""

from rich.table import Table

from slurrywatch.cli.summary import with_bounds
from slurrywatch.cli.terminal import figure, table
from slurrywatch.config.root import Config
from slurrywatch.store import frames, results
from slurrywatch.store.database import Database
from slurrywatch.store.status import pump_now


def overview_table(db: Database, config: Config) -> Table:
    frame, rows = frames.latest(db), []
    for pump in config.monitored.values():
        now = pump_now(pump, frame).values if frame else {}
        days = [day for day in results.days(db, pump.id) if day.has_data]
        live = [figure(now.get("flow_m3_h"), 0), figure(now.get("head_m")), figure(now.get("efficiency_pct"))]
        rows.append(
            [
                pump.id,
                figure(now.get("state")),
                *live,
                with_bounds(days[-1], "head_loss_pct", 1) if days else "-",
            ]
        )
    return table(config.site.name, ["Pump", "State", "Flow m3/h", "Head m", "Efficiency %", "Head loss %"], rows)
