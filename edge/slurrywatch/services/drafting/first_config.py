"""The steps of `init` that need no terminal: a draft from exports or else an example, and saving it."""

import os
from collections.abc import Sequence
from pathlib import Path
from zoneinfo import available_timezones

from slurrywatch.errors import UserError
from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.services.drafting.writing import HEADING, Draft, toml_value
from slurrywatch.sources.history.survey import survey

_EXAMPLE = """
# Every figure and column below is an example: put in your own.
# Given a historian export, `slurrywatch init` finds the columns for you.

[site]
name = "Plant"
timezone = "{timezone}"  # The plant's. It sets the days, and reads times with no zone.

# For live monitoring, name a source here and give each signal its address, such as
# flow = {{ source = "plc", address = 0, type = "float32", unit = "m3/h" }}
# [sources.plc]
# url = "modbus+tcp://192.0.2.10:502"  # Or opc.tcp://, with node = "..." on each signal.

[pumps.P-101]
impeller_diameter = "965 mm"
head_loss_limit = "10 %"  # The loss of head at which the pump is due for a rebuild.

[pumps.P-101.signals]  # Flow, speed and a way to get head are needed.
flow = {{ column = "FT-101", unit = "m3/h" }}
speed = {{ column = "ST-101", unit = "rpm" }}  # At a fixed speed: {{ value = "985 rpm" }}
discharge_pressure = {{ column = "PT-102", unit = "kPa" }}
sump_level = {{ column = "LT-101", unit = "%" }}  # Or suction_pressure.
density = {{ column = "DT-101", unit = "kg/m3" }}  # Also SG, %w or %v.
power = {{ column = "JT-101", unit = "kW" }}  # Or current. Without either there is no efficiency.

[pumps.P-101.slurry]  # Leave out for a clear liquid.
solids_density = "2650 kg/m3"

[pumps.P-101.motor]  # From the nameplate.
rated_power = "400 kW"
rated_speed = "490 rpm"
drive = "vfd"  # Or "none" for direct on line.

[pumps.P-101.suction]
level_empty = "1.5 m"  # Height of the sump's surface at 0 %.
level_full = "4.5 m"  # And at 100 %.

[pumps.P-101.discharge]
gauge_height = "1.2 m"

# [pumps.P-101.curve]
# file = "curve.csv"  # Headed Flow (m3/h), Head (m), Efficiency (%).
# speed = "450 rpm"
"""


def example_config() -> str:
    """Gives a valid config with one made-up pump, in this machine's time zone."""
    return HEADING + _EXAMPLE.format(timezone=_machine_zone())


def draft_config(exports: Sequence[Path]) -> Draft:
    """Guesses the pumps, columns and units in some exports. The time zone is this machine's."""
    found = survey(exports)
    site = {"name": toml_value("Plant"), "timezone": toml_value(_machine_zone())}
    return Draft(found, propose_pumps(found.tags), site, dict.fromkeys(found.needed, ""))


def check_can_save(path: Path) -> None:
    """Raises UserError if a new config cannot go there, so that nobody answers questions in vain."""
    if path.exists():
        raise UserError(f"{path} exists, and init never overwrites. Choose another name with --out.")
    if not path.parent.is_dir():
        raise UserError(f"Cannot write {path}: there is no folder {path.parent}")


def save_config(path: Path, text: str) -> None:
    """Writes a new file, and never over an old one. Raises UserError."""
    try:
        with path.open("x", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except OSError as error:
        raise UserError(f"Cannot write {path}: {error.strerror}") from None


def _machine_zone() -> str:
    """Gives the machine's time zone, or UTC where it has no IANA name, as on Windows."""
    name = os.environ.get("TZ") or str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    return name.removeprefix("Etc/") if name in available_timezones() and "Etc/GMT" not in name else "UTC"
