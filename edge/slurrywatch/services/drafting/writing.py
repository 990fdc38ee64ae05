"""Writes a draft as commented TOML. What is needed and still unknown is left empty, so it cannot pass for a figure."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from slurrywatch.config.signals import DIMENSIONS
from slurrywatch.config.units import unit_names
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import UNITLESS, Guess
from slurrywatch.services.drafting.questions import CURVE_FILE, CURVE_SPEED, Need, has_gauge, needs_of
from slurrywatch.sources.history.survey import Tag
from slurrywatch.tabular.cells import quoted

FILL_IN = "FILL IN"
HISTORY_QUESTIONS = {
    "date_order": 'The dates can be read in two ways: "day_first" or "month_first"',
    "decimal_mark": 'The numbers can be read in two ways. Their decimal mark: "." or ","',
    "year": "The dates have no year. The year, such as 2025",
}
HEADING = """\
# slurrywatch config. A quantity is a number and its unit, in quotes.
# Heights are above the pump's centre line, and pressures are gauge unless the unit says absolute.
# `slurrywatch check` says what is wrong or missing; docs/configuration.md lists every key.
"""
_MOST_UNUSED = 60


@dataclass
class Draft:
    timezone: str
    tags: list[Tag]
    pumps: list[PumpDraft]
    history: dict[str, str] = field(default_factory=dict)

    @property
    def unused(self) -> list[Tag]:
        used = {found.tag.name for pump in self.pumps for found in pump.signals.values()}
        return [tag for tag in self.tags if tag.name not in used]


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def typical(tag: Tag) -> str:
    return (
        "always 0" if math.isnan(tag.typical) else f"{tag.typical:.0f}" if tag.typical > 999 else f"{tag.typical:.3g}"
    )


def unit_choices(signal: Signal) -> str:
    return ", ".join(name for dimension in DIMENSIONS[signal] for name in unit_names(dimension)[:3])


def config_text(draft: Draft) -> str:
    lines = [HEADING, "[site]", 'name = "Plant"']
    lines.append(
        f"timezone = {_string(draft.timezone)}  # The plant's. It sets the days, and reads times with no zone."
    )
    if draft.history:
        lines += ["", "[history]"]
    for key, value in draft.history.items():
        written = value if value.isdecimal() else _string(value)
        lines.append(f"{key} = {written}" + f"  # {FILL_IN}: {HISTORY_QUESTIONS[key]}" * (not value))
    for pump in draft.pumps:
        lines += _pump(pump)
    if draft.unused:
        lines += ["", "# Columns that are not used:", *(f"#   {quoted(t.name)}" for t in draft.unused[:_MOST_UNUSED])]
        lines += [f"#   and {len(draft.unused) - _MOST_UNUSED} more"] * (len(draft.unused) > _MOST_UNUSED)
    return "\n".join(lines) + "\n"


def _pump(pump: PumpDraft) -> Iterator[str]:
    tables: dict[str, list[str]] = {
        name: [] for name in ("", "signals", "slurry", "motor", "suction", "discharge", "curve")
    }
    if Signal.FLOW not in pump.signals:
        tables["signals"].append(f'flow = {{ column = "", unit = "" }}  # {FILL_IN}: no flow was recognised')
    tables["signals"] += map(_signal, pump.signals.values())
    for need in (*needs_of(pump), CURVE_FILE, CURVE_SPEED):
        tables[need.key.rpartition(".")[0]].append(_line(need, pump.answers.get(need.key, "")))
    tables[""].append('head_loss_limit = "10 %"  # The loss of head at which the pump is due for a rebuild.')
    drive = "vfd" if Signal.SPEED in pump.signals else "none"
    tables["motor"].append(f'drive = "{drive}"  # "vfd", or "none" for direct on line.')
    tables["motor"].append('measured_at = "motor"  # Or "supply", if current and power are metered before the VFD.')
    tables["motor"].append("# speed_ratio = 1.0  # Motor speed over pump speed, for a belt or gearbox.")
    if has_gauge(pump):
        tables["discharge"].append("# velocity_head = false  # If the gauge sits on a distributor or vessel.")
    else:
        tables["signals"].append('discharge_pressure = { value = "0 kPa" }  # An open outlet.')
        tables["discharge"].append("velocity_head = false")
    for name, lines in tables.items():
        unused = all(line.startswith("#") for line in lines) and name in ("slurry", "curve")
        yield from ("", f"{'# ' * unused}[pumps.{pump.id}{f'.{name}' * bool(name)}]", *lines)


def _signal(found: Guess) -> str:
    unit = "" if found.signal in UNITLESS and not found.unit else f", unit = {_string(found.unit)}"
    note = f"Typically {typical(found.tag)}. From {found.basis}.".replace("Typically always", "Always")
    if found.signal is Signal.SUMP_LEVEL and found.unit in unit_names("length"):
        note += " Its zero must be the pump's centre line."
    if unit and not found.unit:
        note = f"{FILL_IN}: the unit, such as {unit_choices(found.signal)}. {note}"
    return f"{found.signal} = {{ column = {_string(found.tag.name)}{unit} }}  # {_comment(note)}"


def _line(need: Need, answer: str) -> str:
    table, _, key = need.key.rpartition(".")
    value = _string(answer if answer or need.required else need.example)
    line = f"{key} = {{ value = {value} }}" if table == "signals" else f"{key} = {value}"
    if answer:
        return f"{line}  # {need.meaning}."
    if need.required:
        return f'{line}  # {FILL_IN}: {need.meaning}, such as "{need.example}".'
    return f"# {line}  # {need.meaning}{'; efficiency from current needs it' * (need.asked and table == 'motor')}."
