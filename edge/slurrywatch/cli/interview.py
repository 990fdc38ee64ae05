"""The dialogue of `init`: shows the guesses, and asks for what the export cannot tell."""

import os.path
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import typer
from pydantic import BaseModel, ValidationError

from slurrywatch.cli.terminal import console, table
from slurrywatch.config import explain
from slurrywatch.config.fields import suggest
from slurrywatch.config.history import HistoryConfig
from slurrywatch.config.pumps.curve_file import read_curve
from slurrywatch.config.pumps.pump_table import PumpConfig
from slurrywatch.config.pumps.wear_keys import read_date
from slurrywatch.config.site import SiteConfig
from slurrywatch.config.units import find_unit, parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import proposal
from slurrywatch.services.drafting.questions import CURVE_FILE, CURVE_SPEED, LAST_REBUILD, Question, questions_for
from slurrywatch.services.drafting.writing import HISTORY_QUESTIONS, Draft, typical_text, unit_choices
from slurrywatch.tabular.cells import folded, quoted

_SKIP = "-"


def show_guesses(pump: PumpDraft) -> None:
    """Prints a table of the signals that were guessed for a pump."""
    rows = []
    for signal, found in pump.signals.items():
        unit = "?" if found.unit == "" and not signal.spec.unitless else found.unit
        rows.append((signal.value, quoted(found.tag.name), unit, typical_text(found.tag), found.basis))
    console().print(table(pump.id, ["Signal", "Column", "Unit", "Typical", "From"], rows))


def interview(draft: Draft, folder: Path) -> None:
    """Fills the draft in from the user's answers. `folder` is the config's, for the path of a curve."""
    typer.echo(f"Enter takes the answer in brackets; {_SKIP} leaves a question for later.")
    zone = _ask("The plant's time zone", partial(_check_key, SiteConfig, "timezone"), draft.timezone)
    draft.timezone = zone or draft.timezone
    for key in draft.history:
        draft.history[key] = _ask(HISTORY_QUESTIONS[key], partial(_check_key, HistoryConfig, key))
    earlier: dict[str, str] = {}  # The last pump's answers: sister pumps are often alike.
    for pump in list(draft.pumps):
        if _confirm_signals(draft, pump):
            _ask_units(pump, earlier)
            _ask_figures(pump, earlier, folder)
        else:
            draft.pumps.remove(pump)


def _ask(prompt: str, check: Callable[[str], str], default: str = "") -> str:
    """Asks until `check` accepts the answer. Gives an empty one if the user skips the question."""
    while True:
        answer = str(typer.prompt(prompt, default=default, show_default=bool(default))).strip()
        answer = re.sub(r"""^(["'])(.*)\1$""", r"\2", answer)  # People type the quotes of an example too.
        try:
            return "" if answer in ("", _SKIP) else check(answer)
        except (ValueError, UserError) as error:
            typer.echo(f"  {error}")


def _check_key(model: type[BaseModel], key: str, answer: str) -> str:
    """Runs the config's own check of one key, whatever else its table still lacks."""
    keys: object = answer
    for part in reversed(key.split(".")):
        keys = {part: keys}
    try:
        model.model_validate(keys)
    except ValidationError as error:
        for place, message in explain.findings(error, model):
            if ".".join(map(str, place)) == key:
                raise ValueError(message) from None
    return answer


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
            found = proposal(tags[name], signal, "your answer")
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


def _ask_figures(pump: PumpDraft, earlier: dict[str, str], folder: Path) -> None:
    def ask(question: Question, check: Callable[[str], str]) -> str:
        prompt = f"{pump.id}: {question.meaning}, such as {question.example}"
        if not question.required:
            prompt += " (optional)"
        earlier[question.key] = pump.answers[question.key] = _ask(prompt, check, earlier.get(question.key, ""))
        return earlier[question.key]

    for question in questions_for(pump):
        if question.asked:
            ask(question, partial(_check_figure, question))
    if curve := ask(CURVE_FILE, _check_curve):
        speed = ask(replace(CURVE_SPEED, required=True), partial(_check_figure, CURVE_SPEED))
        pump.answers[CURVE_FILE.key] = os.path.relpath(curve, folder) if speed else ""
    earlier.pop(LAST_REBUILD.key, None)  # Sister pumps are alike, but are not rebuilt on one day.
    ask(LAST_REBUILD, lambda answer: read_date(answer).isoformat())


def _check_figure(question: Question, answer: str) -> str:
    parse_quantity(answer, question.dimension)
    return answer if question.key.startswith("signals.") else _check_key(PumpConfig, question.key, answer)


def _check_curve(answer: str) -> str:
    read_curve(Path(answer))
    return answer
