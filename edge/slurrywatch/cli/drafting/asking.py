"""Shows the guesses, and asks at a terminal for what the export cannot tell."""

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
from slurrywatch.config.signals import DIMENSIONS
from slurrywatch.config.site import SiteConfig
from slurrywatch.config.units import find_unit, parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.grouping import PumpDraft
from slurrywatch.services.drafting.guessing import UNITLESS, proposal
from slurrywatch.services.drafting.questions import CURVE_FILE, CURVE_SPEED, Need, needs_of
from slurrywatch.services.drafting.writing import HISTORY_QUESTIONS, Draft, typical, unit_choices
from slurrywatch.tabular.cells import folded, quoted

_SKIP = "-"


def show_guesses(pump: PumpDraft) -> None:
    rows = [
        (
            signal.value,
            quoted(found.tag.name),
            found.unit or "?" * (signal not in UNITLESS),
            typical(found.tag),
            found.basis,
        )
        for signal, found in pump.signals.items()
    ]
    console().print(table(pump.id, ["Signal", "Column", "Unit", "Typical", "From"], rows))


def interview(draft: Draft, folder: Path) -> None:
    """Fills the draft in. `folder` is the config's."""
    typer.echo(f"Enter takes the answer in brackets; {_SKIP} leaves a question for later.")
    zone = _ask("The plant's time zone", partial(_valid, SiteConfig, "timezone"), draft.timezone)
    draft.timezone = zone or draft.timezone
    for key in draft.history:
        draft.history[key] = _ask(HISTORY_QUESTIONS[key], partial(_valid, HistoryConfig, key))
    earlier: dict[str, str] = {}  # The last pump's answers: sister pumps are often alike.
    for pump in list(draft.pumps):
        if _confirm_signals(draft, pump):
            _ask_units(pump, earlier)
            _ask_figures(pump, earlier, folder)
        else:
            draft.pumps.remove(pump)


def _ask(question: str, check: Callable[[str], str], default: str = "") -> str:
    """Empty if the user skips it."""
    while True:
        answer = str(typer.prompt(question, default=default, show_default=bool(default))).strip()
        answer = re.sub(r"""^(["'])(.*)\1$""", r"\2", answer)
        try:
            return "" if answer in ("", _SKIP) else check(answer)
        except (ValueError, UserError) as error:
            typer.echo(f"  {error}")


def _valid(model: type[BaseModel], key: str, answer: str) -> str:
    """The config's own check of one key, whatever else its table still lacks."""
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
    """False if the user does not want this pump."""
    tags = {tag.name: tag for tag in draft.tags}
    while True:
        show_guesses(pump)
        choices = ["yes", "y", "no", "n", "drop", *Signal]
        answer = _ask("Right? Answer yes, a signal to change or add, or drop", partial(_one_of, choices), "yes")
        if answer in ("no", "n"):
            answer = _ask(f"Which signal ({', '.join(Signal)})", partial(_one_of, list(Signal)))
        if answer in ("", "yes", "y", "drop"):
            return answer != "drop" or len(draft.pumps) == 1
        signal = Signal(answer)
        now = pump.signals.pop(signal, None)
        if name := _ask(f"Its column, or {_SKIP} for none", partial(_one_of, list(tags)), now.tag.name if now else ""):
            found = proposal(tags[name], signal, "your answer")
            unit = "" if signal in UNITLESS else _ask_unit(signal, name, found.unit)
            pump.signals[signal] = replace(found, unit=unit, basis="your answer")


def _ask_unit(signal: Signal, column: str, default: str) -> str:
    question = f"Unit of {quoted(column)} ({unit_choices(signal)}, ...)"
    return _ask(question, lambda answer: find_unit(answer, *DIMENSIONS[signal]).name, default)


def _ask_units(pump: PumpDraft, earlier: dict[str, str]) -> None:
    for signal, found in pump.signals.items():
        if not found.unit and signal not in UNITLESS:
            earlier[signal] = _ask_unit(signal, found.tag.name, earlier.get(signal, ""))
            pump.signals[signal] = replace(found, unit=earlier[signal])


def _ask_figures(pump: PumpDraft, earlier: dict[str, str], folder: Path) -> None:
    def ask(need: Need, check: Callable[[str], str]) -> str:
        question = f"{pump.id}: {need.meaning}, such as {need.example}{' (optional)' * (not need.required)}"
        earlier[need.key] = pump.answers[need.key] = _ask(question, check, earlier.get(need.key, ""))
        return earlier[need.key]

    for need in needs_of(pump):
        if need.asked:
            ask(need, partial(_figure, need))
    if curve := ask(CURVE_FILE, _curve):
        speed = ask(replace(CURVE_SPEED, required=True), partial(_figure, CURVE_SPEED))
        pump.answers[CURVE_FILE.key] = os.path.relpath(curve, folder) if speed else ""


def _figure(need: Need, answer: str) -> str:
    parse_quantity(answer, need.dimension)
    return answer if need.key.startswith("signals.") else _valid(PumpConfig, need.key, answer)


def _curve(answer: str) -> str:
    read_curve(Path(answer))
    return answer
