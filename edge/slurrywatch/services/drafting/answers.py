"""Reads an answer as people type it, and gives the value that the config takes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import TypeAlias

from pydantic import ValidationError

from slurrywatch.config import explain
from slurrywatch.config.fields import Context
from slurrywatch.config.root import Config
from slurrywatch.config.units import find_unit
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.questions import Question
from slurrywatch.tabular.cells import number_with, split_number, tidy
from slurrywatch.text.sentences import Locale, sentence

Value: TypeAlias = str | float | int | bool | date

_ONLY_UNIT = {"speed": "rpm", "frequency": "Hz", "current": "A", "voltage": "V", "share": "%"}
_HIGHEST_SG = 25  # No solid is denser, and no liquid is as light in kg/m3.
_MARKS = str.maketrans({"”": '"', "“": '"', "″": '"', "’": "'", "′": "'"})
_FEET_AND_INCHES = re.compile(r"""(\d+) ?(?:'|ft)[ -]*(\d+(?:\.\d+)?) ?(?:"|in)?""")
_SPOKEN_UNITS = {
    '"': "in",
    "'": "ft",
    r"% ?(?:solids|s[oó]lidos)? ?(?:by vol(?:ume)?|[ea][nm] volume[n]?|v/v)": "%v",
    r"% ?(?:solids|s[oó]lidos|(?:solids |s[oó]lidos )?(?:by (?:weight|mass)|e[nm] peso|w/w))": "%w",
}


class RefusalError(UserError):
    """Input that was not taken. `message` lets a page say why in its own language."""

    def __init__(self, message: Message) -> None:
        super().__init__(sentence(message, Locale()))
        self.message = message


def read_answer(table: str, question: Question, typed: str) -> Value:
    """Gives the value of an answer. `table` is `site`, `history` or `pumps`. Raises UserError with the likely fix."""
    text = tidy(typed.translate(_MARKS)).replace("''", '"')
    text = re.sub(r"""^(["'])(.*)\1$""", r"\2", text)  # People type the quotes of an example too.
    place = (table, *(["P"] if table == "pumps" else []), *question.key.split("."))
    meanings = list(dict.fromkeys(_meanings(question, text)))
    if not meanings:
        raise RefusalError(Message("answer_like", example=question.example))
    problems = {value: _config_problem(place, value) for value in meanings}
    possible = [value for value in meanings if not problems[value]]
    if not possible:
        raise UserError(problems[meanings[0]])
    if len(possible) == 1:
        return possible[0]
    if question.kind == "date":
        raise RefusalError(Message("answer_date_two_ways", text=text, example=question.example))
    raise RefusalError(Message("answer_two_ways", number=text))


def _meanings(question: Question, text: str) -> Iterator[Value]:
    """Gives each thing that the text may mean."""
    if question.kind == "text":
        yield text
    elif question.kind == "choice":
        if text in question.choices:
            yield {"true": True, "false": False}.get(text, text)
    elif question.kind == "date":
        yield from _dates(text)
    elif question.kind == "whole":
        if text.isdecimal() and len(text) < 10:
            yield int(text)
    elif question.kind == "length" and (both := _FEET_AND_INCHES.fullmatch(text)):
        yield f"{12 * int(both[1]) + float(both[2]):g} in"
    elif found := split_number(text):
        digits, unit = found
        marks = ".," if "," in digits else "."  # Only with a comma can it be read in two ways.
        numbers = [number for mark in marks if (number := number_with(mark, digits)) is not None]
        if question.kind != "number":
            yield from (f"{number:.12g} {_unit(question, number, unit)}" for number in numbers)
        elif not unit:
            yield from numbers


def _dates(text: str) -> Iterator[date]:
    if parts := re.fullmatch(r"(\d{1,4})[-/. ](\d{1,2})[-/. ](\d{1,4})", text):
        first, second, third = map(int, parts.groups())
        orders = [(first, second, third)] if first > 31 else [(third, second, first), (third, first, second)]
        for year, month, day in orders:
            with suppress(ValueError):
                yield date(year, month, day)


def _unit(question: Question, number: float, typed: str) -> str:
    """Gives the unit that was typed, or else the only one that can be meant."""
    if not typed and question.kind == "density":
        return "SG" if number < _HIGHEST_SG else "kg/m3"
    if not typed and question.kind == "length" and number == 0:
        return "m"
    if not typed and question.kind == "share" and number < 1:
        return "fraction"
    if not typed and question.kind not in _ONLY_UNIT:
        raise RefusalError(Message("answer_needs_unit", example=question.example))
    spoken = (unit for pattern, unit in _SPOKEN_UNITS.items() if re.fullmatch(pattern, typed.lower()))
    dimensions = Signal.DENSITY.spec.dimensions if question.key == "signals.density" else (question.kind,)
    try:
        return find_unit(next(spoken, typed or _ONLY_UNIT.get(question.kind, "")), *dimensions).name
    except ValueError as error:
        raise UserError(str(error)) from None


def _config_problem(place: tuple[str, ...], value: Value) -> str:
    """Runs the config's own check of one key, whatever else its table still lacks."""
    keys: object = {"value": value} if "signals" in place else value
    for part in reversed(place):
        keys = {part: keys}
    try:
        Config.model_validate(keys, context=Context(Path(), {}))
    except ValidationError as error:
        own = (text for at, text in explain.findings(error, Config) if at[: len(place)] == place)
        return next(own, "")
    return ""
