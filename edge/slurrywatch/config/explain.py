"""Rewrites validation errors for people who do not program: the place, the fault and a likely fix."""

import re
import typing
from collections.abc import Iterator

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from slurrywatch.config.fields import Place, ProblemsError, suggest

_EXPECTED = {
    "model_type": "must be a table, such as { key = value }",
    "dict_type": "must be a table, such as { key = value }",
    "list_type": "must be a list in square brackets; a repeated table is written [[name]]",
    "string_type": "must be text in quotes",
}

# What a line that TOML refuses may hold. The line itself is not shown, since it may hold a secret.
_SYNTAX_HINTS = {
    "[“”„‘’]": 'use straight quotes ("), not the curly ones of a word processor',
    "[\u00a0\u200b\u202f\u3000]": "the line holds an invisible or no-break space; type it again",
    r"^\s*```": "remove the line of backticks",
    r'"[^"]*\\': "put text with a backslash in single quotes, such as 'AI\\FT101'",
    r"=\s*[-+]?[\d.,]+\s*[A-Za-z%°]": 'put a number with its unit in quotes, such as "54 in"',
    r"=\s*[-+]?\d+,\d": "write numbers with a decimal point",
    r"=\s*(?:True|False|TRUE|FALSE|[Yy]es|[Nn]o)\b": "write true or false, in lower case",
    r"=\s*(?!true|false)[A-Za-z]": "put text in quotes",
}


def syntax_hint(text: str, error: str) -> str:
    """Gives the likely fix for TOML's error as a clause to add to it, or nothing."""
    if re.search("overwrite|twice|[Dd]uplicate", error):
        return "; that key or table is given twice, so remove one"
    number = re.search(r"at line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1][:1000] if number else ""
    return next((f"; {hint}" for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line)), "")


def findings(error: ValidationError, root: type[BaseModel]) -> Iterator[tuple[Place, str]]:
    """Gives the place and the plain wording of each of pydantic's errors."""
    for detail in error.errors(include_url=False):
        place = tuple(part for part in detail["loc"] if part != "[key]")
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, ProblemsError):
            for key, text in cause.problems:
                within = key.split(".") if key else []
                yield (*place, *within), text
        else:
            yield place, str(cause) if cause else _message(detail, place, root)


def _message(detail: ErrorDetails, place: Place, root: type[BaseModel]) -> str:
    if detail["type"] == "extra_forbidden":
        return f"unknown key; {suggest(str(place[-1]), _keys_at(root, place[:-1]))}"
    if detail["type"] == "missing":
        return "is missing; add it"
    return _EXPECTED.get(detail["type"], detail["msg"].replace("Input should", "must"))


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    """Lists the keys that the table at a place allows. A part of the place that is no field is an id or a position."""
    next_is_an_id = False
    for part in place:
        if next_is_an_id or part not in model.model_fields:
            next_is_an_id = False
            continue
        annotation = model.model_fields[str(part)].annotation
        next_is_an_id = typing.get_origin(annotation) is dict
        model = next(_models_in(annotation), model)
    return list(model.model_fields)


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)


def key_lines(text: str) -> dict[Place, int]:
    """Finds the line of each table header and key. TOML parsers do not say, and a near miss does no harm."""
    lines: dict[Place, int] = {}
    table: Place = ()
    for number, line in enumerate(text.splitlines(), start=1):
        if header := re.match(r"\s*(\[\[?)([^\[\]=,]+)\]", line):
            table = _key_parts(header[2])
            if header[1] == "[[":
                position = sum(place[:-1] == table for place in lines)
                table = (*table, position)
            lines.setdefault(table, number)
        elif key := re.match(r"([^=#\[]+)=", line):
            lines.setdefault((*table, *_key_parts(key[1])), number)
    return lines


def _key_parts(dotted: str) -> Place:
    return tuple(quoted or bare for quoted, bare in re.findall(r'"([^"]*)"|([\w-]+)', dotted))


def describe(place: Place, message: str, lines: dict[Place, int]) -> str:
    """Writes one problem with its dotted key, and the line of that key or of the nearest table around it."""
    line = next((lines[place[:size]] for size in range(len(place), 0, -1) if place[:size] in lines), None)
    dotted = ".".join(str(part + 1) if isinstance(part, int) else part for part in place)
    return f"line {line}, {dotted}: {message}" if line else f"{dotted}: {message}"
