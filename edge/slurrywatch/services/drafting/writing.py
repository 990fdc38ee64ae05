"""Writes a draft as commented TOML. What is needed and still unknown is left empty, so it cannot pass for a figure."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from slurrywatch.config.units import unit_names
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import Guess
from slurrywatch.services.drafting.questions import (
    CURVE_FILE,
    CURVE_SPEED,
    LAST_REBUILD,
    Question,
    has_gauge,
    questions_for,
)
from slurrywatch.sources.history.survey import Tag
from slurrywatch.tabular.cells import quoted

FILL_IN = "FILL IN"
HISTORY_QUESTIONS = {
    "date_order": 'The dates can be read in two ways: "day_first" or "month_first"',
    "decimal_mark": 'The numbers can be read in two ways. Their decimal mark: "." or ","',
    "timezone": 'The export leaves its time zone in doubt. The zone, such as "America/Santiago"',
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
    """A config in the making: all the tags of the exports, and the pumps that were guessed from them."""

    timezone: str
    tags: list[Tag]
    pumps: list[PumpDraft]
    history: dict[str, str] = field(default_factory=dict)  # The keys of `[history]` that the exports need.

    @property
    def unused(self) -> list[Tag]:
        """The tags that no pump reads."""
        used = {found.tag.name for pump in self.pumps for found in pump.signals.values()}
        return [tag for tag in self.tags if tag.name not in used]


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def typical_text(tag: Tag) -> str:
    """Writes a tag's typical reading, to three figures or in whole numbers."""
    if math.isnan(tag.typical):
        return "always 0"
    return f"{tag.typical:.0f}" if tag.typical > 999 else f"{tag.typical:.3g}"


def unit_choices(signal: Signal) -> str:
    """Lists a few units that a signal may have."""
    return ", ".join(name for dimension in signal.spec.dimensions for name in unit_names(dimension)[:3])


def config_text(draft: Draft) -> str:
    """Writes the draft as TOML, with a comment on where each guess came from."""
    lines = [HEADING, "[site]", 'name = "Plant"']
    lines.append(
        f"timezone = {_string(draft.timezone)}  # The plant's. It sets the days, and reads times with no zone."
    )
    if draft.history:
        lines += ["", "[history]"]
    for key, value in draft.history.items():
        line = f"{key} = {value if value.isdecimal() else _string(value)}"
        lines.append(line if value else f"{line}  # {FILL_IN}: {HISTORY_QUESTIONS[key]}")
    for pump in draft.pumps:
        lines += _pump_lines(pump)
    if unused := draft.unused:
        lines += ["", "# Columns that are not used:", *(f"#   {quoted(tag.name)}" for tag in unused[:_MOST_UNUSED])]
        if len(unused) > _MOST_UNUSED:
            lines.append(f"#   and {len(unused) - _MOST_UNUSED} more")
    return "\n".join(lines) + "\n"


def _pump_lines(pump: PumpDraft) -> Iterator[str]:
    tables: dict[str, list[str]] = {
        name: [] for name in ("", "signals", "slurry", "motor", "suction", "discharge", "curve")
    }
    if Signal.FLOW not in pump.signals:
        tables["signals"].append(f'flow = {{ column = "", unit = "" }}  # {FILL_IN}: no flow was recognised')
    tables["signals"] += map(_signal_line, pump.signals.values())
    for question in (*questions_for(pump), CURVE_FILE, CURVE_SPEED, LAST_REBUILD):
        tables[question.key.rpartition(".")[0]].append(_question_line(question, pump.answers.get(question.key, "")))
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
        header = f"[pumps.{pump.id}.{name}]" if name else f"[pumps.{pump.id}]"
        if name in ("slurry", "curve") and all(line.startswith("#") for line in lines):
            header = f"# {header}"  # These two tables may not be empty.
        yield from ("", header, *lines)


def _signal_line(found: Guess) -> str:
    unit = "" if found.signal.spec.unitless and not found.unit else f", unit = {_string(found.unit)}"
    usual = "Always 0" if math.isnan(found.tag.typical) else f"Typically {typical_text(found.tag)}"
    note = f"{usual}. From {found.basis}."
    if found.signal is Signal.SUMP_LEVEL and found.unit in unit_names("length"):
        note += " Its zero must be the pump's centre line."
    if unit and not found.unit:
        note = f"{FILL_IN}: the unit, such as {unit_choices(found.signal)}. {note}"
    return f"{found.signal} = {{ column = {_string(found.tag.heading or found.tag.name)}{unit} }}  # {_comment(note)}"


def _question_line(question: Question, answer: str) -> str:
    table, _, key = question.key.rpartition(".")
    value = _string(answer if answer or question.required else question.example)
    if question is LAST_REBUILD:
        value = answer or question.example  # A TOML date has no quotes.
    line = f"{key} = {{ value = {value} }}" if table == "signals" else f"{key} = {value}"
    if answer:
        return f"{line}  # {question.meaning}."
    if question.required:
        return f'{line}  # {FILL_IN}: {question.meaning}, such as "{question.example}".'
    if question.asked and table == "motor":
        return f"# {line}  # {question.meaning}; efficiency from current needs it."
    return f"# {line}  # {question.meaning}."
