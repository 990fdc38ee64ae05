"""Declares the columns of the result tables as fields of dataclasses, and turns those into flat rows and back.

Code reads a column as an attribute, so a misspelt one is a type error. Files, the store and InfluxDB get a flat row.
"""

import math
from collections.abc import Mapping
from dataclasses import field, fields
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from slurrywatch.model.estimate import UNKNOWN, Estimate

Row: TypeAlias = dict[str, float | str]  # By column name. An unknown value is absent.
_Figures = TypeVar("_Figures")


class Column(NamedTuple):
    """One name in the CSV files, the store, InfluxDB and the docs."""

    name: str
    unit: str
    meaning: str


def number_column(unit: str, meaning: str) -> float:
    """Declares a field that holds a number; NaN is unknown."""
    return field(default=math.nan, metadata={"unit": unit, "meaning": meaning})


def estimate_column(unit: str, meaning: str) -> Estimate:
    """Declares a field that fills three columns: its own, and `_low` and `_high`."""
    return field(default=UNKNOWN, metadata={"unit": unit, "meaning": meaning})


def text_column(meaning: str) -> str:
    """Declares a field that holds text; empty is unknown."""
    return field(default="", metadata={"unit": "text", "meaning": meaning})


def with_interval(name: str, unit: str, meaning: str) -> tuple[Column, ...]:
    """Gives a column, and those of its 95 % interval."""
    bounds = (Column(f"{name}_{end}", unit, f"95 % interval, {end} end") for end in ("low", "high"))
    return (Column(name, unit, meaning), *bounds)


def columns_of(figures: type) -> tuple[Column, ...]:
    """Lists the columns that a dataclass declares, in order."""
    columns: list[Column] = []
    for one in fields(figures):
        if "unit" in one.metadata:
            column = Column(one.name, one.metadata["unit"], one.metadata["meaning"])
            columns += with_interval(*column) if one.default is UNKNOWN else [column]
    return tuple(columns)


def to_row(figures: Any) -> Row:
    """Flattens the declared columns of a dataclass."""
    row: Row = {}
    for name in _defaults(figures.__class__):
        value = getattr(figures, name)
        if isinstance(value, Estimate):
            row.update(zip((name, f"{name}_low", f"{name}_high"), value, strict=True))
        elif value != "":
            row[name] = value
    return known(row)


def from_row(figures: type[_Figures], row: Mapping[str, Any], **others: Any) -> _Figures:
    """Fills the declared columns of a dataclass from a row. `others` are its remaining fields."""
    kind: type = figures  # mypy takes only a plain `type` as a key of the cache.
    for name, default in _defaults(kind).items():
        if default is UNKNOWN:
            ends = (row.get(key) for key in (name, f"{name}_low", f"{name}_high"))
            others[name] = Estimate(*(math.nan if end is None else end for end in ends))
        elif row.get(name) is not None:
            others[name] = row[name]
    return figures(**others)


def known(row: Mapping[str, float | str]) -> Row:
    """Drops what is not finite, and rounds to six figures, since later digits differ between processors.

    Adding 0.0 turns -0.0 into 0.0.
    """
    return {
        name: value if isinstance(value, str) else float(f"{value:.6g}") + 0.0
        for name, value in row.items()
        if isinstance(value, str) or math.isfinite(value)
    }


@cache
def _defaults(figures: type) -> dict[str, object]:
    return {one.name: one.default for one in fields(figures) if "unit" in one.metadata}
