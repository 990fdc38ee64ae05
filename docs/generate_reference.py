"""Writes the config and column references from the code: `make docs`. A test keeps them in step."""

import ast
import enum
import inspect
import itertools
import typing
from pathlib import Path

from pydantic import BaseModel

from slurrywatch.config.root import Config
from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.units import unit_names
from slurrywatch.model.days import DAILY_COLUMNS
from slurrywatch.model.lives import LIFE_COLUMNS
from slurrywatch.model.signals import Signal
from slurrywatch.services.plan_files import PLAN_COLUMNS
from slurrywatch.services.pump_rows import PUMP_COLUMNS

DOCS = Path(__file__).parent
MARK = "<!-- Everything below is written by `make docs`. -->"


def _nested(annotation):
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _nested(argument)


def _choices(annotation):
    for part in _nested(annotation):
        if typing.get_origin(part) is typing.Literal:
            yield from typing.get_args(part)
        elif isinstance(part, type) and issubclass(part, enum.Enum):
            yield from (member.value for member in part)


def _toml(value):
    if isinstance(value, str):
        return f'`"{value}"`'
    return f"`{str(value).lower()}`" if isinstance(value, int | float) else ""


def _table(headers, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in [headers, ["---"] * len(headers), *rows])


def _descriptions(model):
    """The docstring under each key. pydantic could read them, but would do so at every start of the product."""
    found = {key: field.description for key, field in model.model_fields.items() if field.description}
    for one in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        module = ast.parse(inspect.getsource(inspect.getmodule(one)))
        classes = {node.name: node.body for node in module.body if isinstance(node, ast.ClassDef)}
        for key, after in itertools.pairwise(classes.get(one.__name__, [])):
            if isinstance(key, ast.AnnAssign) and isinstance(after, ast.Expr):
                found[key.target.id] = " ".join(after.value.value.split())
    return found


def _names(names):
    return ", ".join(f"`{name}`" for name in names)


def _config_tables(model, place):
    """Gives each table's header and rows. A key with a description is a row; a table without one comes later."""
    rows, children, descriptions = [], [], _descriptions(model)
    for key, field in model.model_fields.items():
        child = next((p for p in _nested(field.annotation) if isinstance(p, type) and issubclass(p, BaseModel)), None)
        if child and key not in descriptions:
            suffix = {dict: ".ID", list: "[]"}.get(typing.get_origin(field.annotation), "")
            children.append((child, f"{place}.{key}{suffix}".lstrip(".")))
            continue
        meaning = descriptions.get(key, "")
        if choices := ", ".join(map(_toml, _choices(field.annotation))):
            meaning += f" One of {choices}."
        rows.append([f"`{key}`", "required" if field.is_required() else _toml(field.default), meaning])
    if rows:
        yield f"[[{place[:-2]}]]" if place.endswith("[]") else f"[{place}]", rows
    if place.endswith(".signals"):
        yield from _config_tables(SignalConfig, f"{place}.NAME")
    for child, child_place in children:
        yield from _config_tables(child, child_place)


def _config_sections():
    """A table that only repeats keys of an earlier one refers to it."""
    earlier = {}
    for header, rows in _config_tables(Config, ""):
        same = next((other for other, its_rows in earlier.items() if all(row in its_rows for row in rows)), None)
        keys = ", ".join(key for key, _, _ in rows)
        body = f"As in `{same}`: {keys}.\n" if same else _table(["Key", "Default", "Meaning"], rows)
        yield f"### `{header}`\n\n{body}"
        earlier[header] = rows


def _units():
    signals = {}
    for signal in Signal:
        if units := _names(name for name in unit_names(*signal.spec.dimensions) if name):
            signals.setdefault(units, []).append(signal)
    return _table(["Signal", "Units"], [[_names(names), units] for units, names in signals.items()])


def configuration():
    return "\n".join(["## Keys\n", *_config_sections(), "## Units of signals\n", _units()])


def results():
    filters = [column for column in DAILY_COLUMNS if column.name.startswith("removed_")]
    shared = [column for column in PLAN_COLUMNS if column in PUMP_COLUMNS]
    return f"""## `daily.csv`

One row per pump and local day with data, starting with `date` and `pump`.

{_columns(DAILY_COLUMNS, without=filters)}
These count the rows that each [filter](measurement.md#filters) left out: {_names(column.name for column in filters)}.

## `lives.csv`

One row from each repair to the next, starting with `pump`, `start` and `end`.

{_columns(LIFE_COLUMNS)}
## `pumps.csv`

One row per pump, as of the last day in the data.

{_columns(PUMP_COLUMNS)}
## `plan.csv`

A download from [the plan](planning.md). It has {_names(column.name for column in shared)} as above, and:

{_columns(PLAN_COLUMNS, without=shared)}"""


def _columns(columns, without=()):
    names = {column.name for column in columns}
    shown = (column for column in columns if column not in without and not column.name.endswith(("_low", "_high")))
    rows = [[f"`{name}`" + " ±" * (f"{name}_low" in names), unit, meaning] for name, unit, meaning in shown]
    return _table(["Column", "Unit", "Meaning"], rows)


def pages():
    for name, generate in (("configuration.md", configuration), ("results.md", results)):
        yield DOCS / name, f"{(DOCS / name).read_text('utf-8').split(MARK)[0]}{MARK}\n\n{generate()}"


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, "utf-8")
