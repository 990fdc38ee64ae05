"""Writes a draft as commented TOML. What is needed and still unknown is left empty, so it cannot pass for a figure."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import tomlkit

from slurrywatch.config.units import unit_names
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.answers import Value
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import Guess
from slurrywatch.services.drafting.questions import (
    CURVE_SPEED,
    HISTORY_QUESTIONS,
    SITE_QUESTIONS,
    Question,
    has_gauge,
    questions_for,
)
from slurrywatch.sources.history.survey import Survey, Tag
from slurrywatch.tabular.cells import quoted

FILL_IN = "FILL IN"
CURVE_FILE = "curve.file"
HEADING = """\
# slurrywatch config. A quantity is a number and its unit, in quotes.
# Heights are above the pump's centre line, and pressures are gauge unless the unit says absolute.
# `slurrywatch check` says what is wrong or missing; docs/configuration.md lists every key.
"""
_MOST_UNUSED = 60


@dataclass
class Draft:
    """A config in the making: all the tags of the exports, and the pumps that were guessed from them."""

    survey: Survey
    pumps: list[PumpDraft]
    site: dict[str, str]  # Answers by key, as TOML writes them.
    history: dict[str, str]  # The same, for the keys of `[history]` that the exports need.

    @property
    def tags(self) -> list[Tag]:
        """All the tags of the exports."""
        return self.survey.tags

    @property
    def unused(self) -> list[Tag]:
        """The tags that no pump reads."""
        used = {found.tag.name for pump in self.pumps for found in pump.signals.values()}
        return [tag for tag in self.tags if tag.name not in used]


def toml_value(value: Value) -> str:
    """Writes a value as TOML does."""
    return tomlkit.item(value).as_string()


def _one_line(text: str) -> str:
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
    lines = [HEADING, "[site]"]
    lines += [_question_line(question, draft.site.get(question.key, "")) for question in SITE_QUESTIONS]
    if draft.history:
        lines += ["", "[history]"]
    for question in HISTORY_QUESTIONS:
        if question.key in draft.history:
            lines.append(_question_line(replace(question, required=True), draft.history[question.key]))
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
    drive = toml_value("vfd" if Signal.SPEED in pump.signals else "none")
    answers = pump.answers | {"motor.drive": pump.answers.get("motor.drive") or drive}
    for question in (*questions_for(pump.units), CURVE_SPEED):
        tables[question.key.rpartition(".")[0]].append(_question_line(question, answers.get(question.key, "")))
    file = answers.get(CURVE_FILE)
    tables["curve"].append(
        f"file = {file}" if file else '# file = "curve.csv"  # Flow (m3/h), Head (m), Efficiency (%).'
    )
    if not has_gauge(pump.units):
        tables["signals"].append('discharge_pressure = { value = "0 kPa" }  # An open outlet.')
        tables["discharge"].append("velocity_head = false")
    for name, lines in tables.items():
        header = f"[pumps.{pump.id}.{name}]" if name else f"[pumps.{pump.id}]"
        if name in ("slurry", "curve") and all(line.startswith("#") for line in lines):
            header = f"# {header}"  # These two tables may not be empty.
        yield from ("", header, *lines)


def _signal_line(found: Guess) -> str:
    unit = "" if found.signal.spec.unitless and not found.unit else f", unit = {toml_value(found.unit)}"
    usual = "Always 0" if math.isnan(found.tag.typical) else f"Typically {typical_text(found.tag)}"
    note = f"{usual}. From {found.basis}."
    if found.signal is Signal.SUMP_LEVEL and found.unit in unit_names("length"):
        note += " Its zero must be the pump's centre line."
    if unit and not found.unit:
        note = f"{FILL_IN}: the unit, such as {unit_choices(found.signal)}. {note}"
    return (
        f"{found.signal} = {{ column = {toml_value(found.tag.heading or found.tag.name)}{unit} }}  # {_one_line(note)}"
    )


def _question_line(question: Question, answer: str) -> str:
    table, _, key = question.key.rpartition(".")
    is_bare = question.kind in ("number", "whole", "date") or question.example == "false"
    example = question.example if is_bare else toml_value(question.example)
    value = answer or ('""' if question.required else example)
    line = f"{key} = {{ value = {value} }}" if table == "signals" else f"{key} = {value}"
    if answer:
        return f"{line}  # {question.meaning}"
    if question.required:
        choices = " or ".join(map(toml_value, question.choices))
        return f"{line}  # {FILL_IN}: {question.meaning}, such as {choices or example}"
    return f"# {line}  # {question.meaning}"
