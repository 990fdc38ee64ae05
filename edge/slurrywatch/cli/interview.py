"""The dialogue of `init`: shows the guesses, and asks for what the export cannot tell."""

import os.path
import re
import tomllib
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

import typer

from slurrywatch.cli.terminal import console, figure, table
from slurrywatch.config.fields import suggest
from slurrywatch.config.load import check_tables
from slurrywatch.config.pumps.curve_file import read_curve
from slurrywatch.config.units import find_unit
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.answers import read_answer
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import take_as
from slurrywatch.services.drafting.preview import preview
from slurrywatch.services.drafting.questions import (
    CURVE_SPEED,
    HISTORY_QUESTIONS,
    LAST_REBUILD,
    SITE_QUESTIONS,
    Question,
    questions_for,
)
from slurrywatch.services.drafting.writing import CURVE_FILE, Draft, config_text, toml_value, typical_text, unit_choices
from slurrywatch.sources.history.survey import survey
from slurrywatch.tabular.cells import folded, quoted
from slurrywatch.text.sentences import Locale, sentence

_SKIP = "-"


def show_guesses(pump: PumpDraft) -> None:
    """Prints a table of the signals that were guessed for a pump."""
    rows = []
    for signal, found in pump.signals.items():
        unit = "?" if found.unit == "" and not signal.spec.unitless else found.unit
        rows.append((signal.value, quoted(found.tag.name), unit, typical_text(found.tag), found.basis))
    console().print(table(pump.id, ["Signal", "Column", "Unit", "Typical", "From"], rows))


def interview(draft: Draft, exports: list[Path], folder: Path) -> None:
    """Fills the draft in from the user's answers. `folder` is the config's, for the path of a curve."""
    typer.echo(f"Enter takes the answer in brackets; {_SKIP} leaves a question for later.")
    machine_zone = draft.site["timezone"]
    _ask_all("site", [one for one in SITE_QUESTIONS if one.required or one.usual], draft.site)
    draft.site["timezone"] = draft.site["timezone"] or machine_zone
    needed = [replace(one, required=True) for one in HISTORY_QUESTIONS if one.key in draft.history]
    _ask_all("history", needed, draft.history)
    if given := {key: _unquoted(draft.history, key) for key, answer in draft.history.items() if answer}:
        draft.survey = survey(exports, {key: int(text) if key == "year" else text for key, text in given.items()})
    earlier_units: dict[str, str] = {}
    earlier: PumpDraft | None = None
    for pump in list(draft.pumps):
        if not _confirm_signals(draft, pump):
            draft.pumps.remove(pump)
            continue
        _ask_units(pump, earlier_units)
        if earlier:  # Sister pumps are often alike, but are not rebuilt on one day.
            pump.answers = earlier.answers | {LAST_REBUILD.key: ""}
        if earlier and earlier.units == pump.units and _agrees(f"Is {pump.id} built like {earlier.id}?", "yes"):
            _ask_all("pumps", [LAST_REBUILD], pump.answers)
        else:
            _ask_figures(pump, folder)
        while _show_preview(draft, pump, folder) and _agrees("Change the answers?", "no"):
            _ask_figures(pump, folder)
        earlier = pump


def _ask(prompt: str, check: Callable[[str], str], default: str = "") -> str:
    """Asks until `check` accepts the answer. Gives an empty one if the user skips the question."""
    while True:
        answer = str(typer.prompt(prompt, default=default, show_default=bool(default))).strip()
        answer = re.sub(r"""^(["'])(.*)\1$""", r"\2", answer)  # People type the quotes of an example too.
        try:
            return "" if answer in ("", _SKIP) else check(answer)
        except (ValueError, UserError) as error:
            typer.echo(f"  {error}")


def _agrees(prompt: str, default: str) -> bool:
    return _ask(prompt, partial(_one_of, ["yes", "y", "no", "n"]), default).startswith("y")


def _one_of(choices: list[str], answer: str) -> str:
    found = next((choice for choice in choices if folded(choice) == folded(answer)), None)
    if found is None:
        raise ValueError(suggest(answer, choices))
    return found


def _confirm_signals(draft: Draft, pump: PumpDraft) -> bool:
    """Lets the user correct a pump's signals. Gives False if the pump is to be dropped."""
    tags = {tag.name: tag for tag in draft.tags}
    while True:
        show_guesses(pump)
        choices = ["yes", "y", "no", "n", "drop", *Signal, *pump.signals]
        answer = _ask("Right? Answer yes, a signal to change or add, or drop", partial(_one_of, choices), "yes")
        if answer in ("no", "n"):
            answer = _ask(f"Which signal ({', '.join(Signal)})", partial(_one_of, [*Signal, *pump.signals]))
        if answer == "drop":
            return len(draft.pumps) == 1  # A config needs a pump.
        if answer in ("", "yes", "y"):
            return True
        signal = Signal(answer)
        guessed = pump.signals.pop(signal, None)
        default = guessed.tag.name if guessed else ""
        if name := _ask(f"Its column, or {_SKIP} for none", partial(_one_of, list(tags)), default):
            found = take_as(tags[name], signal, "your answer")
            unit = "" if signal.spec.unitless else _ask_unit(signal, name, found.unit)
            pump.signals[signal] = replace(found, unit=unit, basis="your answer")


def _ask_unit(signal: Signal, column: str, default: str) -> str:
    prompt = f"Unit of {quoted(column)} ({unit_choices(signal)}, ...)"
    return _ask(prompt, lambda answer: find_unit(answer, *signal.spec.dimensions).name, default)


def _ask_units(pump: PumpDraft, earlier: dict[str, str]) -> None:
    for signal, found in pump.signals.items():
        if not found.unit and not signal.spec.unitless:
            earlier[signal] = _ask_unit(signal, found.tag.name, earlier.get(signal, ""))
            pump.signals[signal] = replace(found, unit=earlier[signal])


def _ask_all(table_name: str, questions: Iterable[Question], answers: dict[str, str]) -> None:
    """Asks each question, with the answer so far as its default."""
    for question in questions:
        typer.echo(f"\n({sentence(question.benefit, Locale())})")
        if question.choices:
            answers[question.key] = _choose(table_name, question, answers.get(question.key, ""))
            continue
        prompt = f"{question.meaning}, such as {question.example}{'' if question.required else ' (optional)'}"
        answers[question.key] = _ask(prompt, partial(_as_toml, table_name, question), _unquoted(answers, question.key))


def _choose(table_name: str, question: Question, before: str) -> str:
    numbers = {str(number): choice for number, choice in enumerate(question.choices, 1)}
    for number, choice in numbers.items():
        typer.echo(f"  {number}. {sentence(question.choice_label(choice), Locale())}")
    default = next((number for number, choice in numbers.items() if choice == before.strip('"')), "")
    chosen = _ask(question.meaning, partial(_one_of, [*numbers, *question.choices]), default)
    return _as_toml(table_name, question, numbers.get(chosen, chosen)) if chosen else ""


def _as_toml(table_name: str, question: Question, typed: str) -> str:
    return toml_value(read_answer(table_name, question, typed))


def _unquoted(answers: dict[str, str], key: str) -> str:
    """Gives an answer without TOML's quotes."""
    return str(tomllib.loads(f"answer = {answers[key]}")["answer"]) if answers.get(key) else ""


def _ask_figures(pump: PumpDraft, folder: Path) -> None:
    typer.echo(f"\n{pump.id}")
    questions = questions_for(pump.units)
    _ask_all("pumps", [one for one in questions if one.required or one.usual], pump.answers)
    prompt = "The maker's curve, as a CSV with Flow (m3/h), Head (m), Efficiency (%), such as curve.csv (optional)"
    before = _unquoted(pump.answers, CURVE_FILE)
    pump.answers[CURVE_FILE] = _ask(prompt, partial(_curve_path, folder), before and str(folder / before))
    if pump.answers[CURVE_FILE]:
        _ask_all("pumps", [replace(CURVE_SPEED, required=True)], pump.answers)
    if not (pump.answers[CURVE_FILE] and pump.answers[CURVE_SPEED.key]):
        pump.answers[CURVE_FILE] = pump.answers[CURVE_SPEED.key] = ""
    if _agrees("Give more figures, on the pipes, the motor and the solids?", "no"):
        _ask_all("pumps", [one for one in questions if not (one.required or one.usual)], pump.answers)


def _curve_path(folder: Path, answer: str) -> str:
    read_curve(Path(answer))
    try:
        return toml_value(Path(os.path.relpath(answer, folder)).as_posix())
    except ValueError:  # On Windows, no relative path leads to another drive.
        return toml_value(Path(answer).resolve().as_posix())


def _show_preview(draft: Draft, pump: PumpDraft, folder: Path) -> bool:
    """Prints what the answers give, if they are complete. Tells whether the set-up is in doubt."""
    config, _ = check_tables(tomllib.loads(config_text(replace(draft, pumps=[pump]))), folder, offline=True)
    if config is None:
        return False
    found = preview(config.monitored[pump.id], draft.survey)
    if typical := found.typical:
        typer.echo(
            f"{pump.id} at the start of the record. Flow: {figure(3600 * typical.flow, 0, 'm3/h')}."
            f" Head: {figure(typical.head, 1, 'm')}. Efficiency: {figure(100 * typical.efficiency, 0, '%')}."
            f" Head against the maker's curve: {figure(100 * typical.head_of_curve, 0, '%')}."
        )
    for doubt in found.doubts.values():
        typer.echo(f"Set-up in doubt. {sentence(doubt, Locale())}")
    return bool(found.doubts)
