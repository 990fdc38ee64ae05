"""Runs `slurrywatch init`."""

import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from zoneinfo import available_timezones

from slurrywatch.cli.drafting.asking import interview, show_guesses
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.services.drafting.grouping import propose_pumps
from slurrywatch.services.drafting.writing import FILL_IN, HEADING, Draft, config_text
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


def write_first_config(files: Sequence[Path], out: Path, *, ask: bool) -> None:
    if out.exists():
        raise UserError(f"{out} exists, and init never overwrites. Choose another name with --out.")
    if not out.parent.is_dir():
        raise UserError(f"Cannot write {out}: there is no folder {out.parent}")
    if not files:
        _save(out, HEADING + _EXAMPLE.format(timezone=_machine_zone()))
        print(f"Wrote {out} with an example pump. Put in your own figures, then run: slurrywatch check {_typed(out)}")
        return
    tags, needed = survey(files)
    draft = Draft(_machine_zone(), tags, propose_pumps(tags), dict.fromkeys(needed, ""))
    if ask and sys.stdin.isatty() and sys.stdout.isatty():
        interview(draft, out.parent)
    else:
        for pump in draft.pumps:
            show_guesses(pump)
        print(f'These are guesses, and the time zone "{draft.timezone}" is this machine\'s. Check them in the file.')
    text = config_text(draft)
    _save(out, text)
    print(f"Wrote {out}: {len(draft.pumps)} pump(s); {len(draft.unused)} of {len(tags)} columns are not used.")
    if blanks := sum(f"# {FILL_IN}:" in line for line in text.splitlines()):
        print(f"Complete the {blanks} line(s) marked {FILL_IN}.")
    else:
        _say_what_is_wrong(out)
    print(f"Then run: slurrywatch analyze {_typed(out, *files)} --out results")


def _typed(*paths: Path) -> str:
    return shlex.join(map(str, paths))


def _say_what_is_wrong(out: Path) -> None:
    try:
        load_config(out, offline=True)
    except UserError as error:
        print(error)


def _save(out: Path, text: str) -> None:
    try:
        with out.open("x", encoding="utf-8", errors="replace") as file:
            file.write(text)
    except OSError as error:
        raise UserError(f"Cannot write {out}: {error.strerror}") from None


def _machine_zone() -> str:
    name = os.environ.get("TZ") or str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    return name.removeprefix("Etc/") if name in available_timezones() and "Etc/GMT" not in name else "UTC"
