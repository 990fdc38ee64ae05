"""The demo's four pumps: one nearly worn out, one with a lying gauge, and a pair in which a bearing is failing."""

import json
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING

from slurrywatch_sim.config_file import config_text
from slurrywatch_sim.plant import Plant
from slurrywatch_sim.spec import DAY_SECONDS, Failure, Fault, Line, PumpSpec, Repair

if TYPE_CHECKING:
    from slurrywatch_sim.live import Ports

DEMO_DAYS = 74
_SONAR = ("gas_fraction", "flow_quality")
_CYCLONE_FEED_VELOCITY = 4.4  # In m/s. It gives a bore of 0.45 m, in which these solids settle below 3.6 m/s (Durand).

DEMO_PUMPS = (
    PumpSpec(
        id="P-101",
        pipe_velocity=_CYCLONE_FEED_VELOCITY,
        wear_rate=0.00117,
        faults=(Fault("density", 41.2, 41.5, kind="frozen"),),
    ),
    Line(
        (
            PumpSpec(
                id="P-102",
                pipe_velocity=_CYCLONE_FEED_VELOCITY,
                wear_rate=0.0018,
                meter="supply_current",
                duty=0.97,
                repairs=(Repair(58.3, "overhaul"),),
                without=_SONAR,
            ),
            PumpSpec(
                id="P-103",
                pipe_velocity=_CYCLONE_FEED_VELOCITY,
                wear_rate=0.0006,
                without=_SONAR,
                bearings=("drive_end",),
                gland=True,
                failures=(
                    Failure("vibration_drive_end", 38, 2.2, days=36, power=1.5),
                    Failure("bearing_temperature_drive_end", 38, 12, days=36, power=1.5),
                ),
            ),
        ),
        "standby",
        turn_days=11,
    ),
    PumpSpec(
        id="P-201",
        system="pipeline",
        diameter=0.95,
        rpm=580,
        flow=0.5,
        head=44,
        efficiency=0.77,
        solids=0.22,
        d50_mm=0.12,
        solids_effect=0.15,
        static_share=0.35,
        meter="power",
        wear_rate=0.0061,
        wear_change=(33.5, 0.26),  # Harder parts from the second overhaul on.
        repairs=(Repair(17.3, "overhaul"), Repair(33.3, "overhaul"), Repair(64.3, "overhaul")),
        faults=(Fault("flow", 38.4, 44.6, gain=0.88), Fault("discharge_pressure", 69.4, 1e6, gain=1.12)),
    ),
)
# Each pump's name, area, and weeks that its parts take.
_PLANNING = {
    "P-101": ("Cyclone feed, line 1", "Grinding", 6),
    "P-102": ("Cyclone feed, line 2 A", "Grinding", 3),
    "P-103": ("Cyclone feed, line 2 B", "Grinding", 3),
    "P-201": ("Tailings transfer", "Tailings", 10),
}
# Days from the end of the history, name, and pumps.
_SHUTDOWNS: tuple[tuple[int, str, list[str]], ...] = (
    (6, "Screen change", ["P-101", "P-102", "P-103"]),
    (34, "SAG mill reline", []),
    (76, "Ball mill reline", ["P-101", "P-102", "P-103"]),
    (118, "SAG mill reline", []),
    (202, "Annual shutdown", []),
)


def demo_plant(end: float, seed: int = 1) -> Plant:
    """Builds the plant, whose history ends at `end`, in seconds since 1970."""
    return Plant(DEMO_PUMPS, end // 60 * 60 - DEMO_DAYS * DAY_SECONDS, seed)


def demo_config(plant: Plant, ports: "Ports | None" = None) -> str:
    """Gives its config, with made-up prices, names and shutdowns, so that money and the plan show."""
    text = config_text(plant, ports).replace("[site]\n", '[site]\nenergy_price = 0.14\ncurrency = "USD"\n')
    for pump in plant.circuits:
        name, area, weeks = _PLANNING[pump]
        keys = f'name = "{name}"\narea = "{area}"\nparts_lead_time = "{weeks} weeks"\nrebuild_cost = 8000\n'
        text = text.replace(f"[pumps.{pump}]\n", f"[pumps.{pump}]\n{keys}")
    today = datetime.fromtimestamp(plant.start + DEMO_DAYS * DAY_SECONDS, UTC).date()
    for days, name, pumps in _SHUTDOWNS:
        text += f'\n[[shutdowns]]\ndate = {today + timedelta(days=days)}\nname = "{name}"\n'
        text += f"pumps = {json.dumps(pumps)}\n" if pumps else ""
    return text
