"""Turns the arguments of the Python API into what the services take. Neither pandas nor pyarrow is imported."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import numpy as np
import polars as pl

from slurrywatch.config.load import load_config
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.redaction import redact
from slurrywatch.sources.history.layout.names import PART
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.history.sheets.sheet import exact_text
from slurrywatch.sources.history.sheets.typed_tables import FrameExport


class PandasFrame(Protocol):
    """Stands for `pandas.DataFrame` in annotations."""

    index: Any
    columns: Any


FilePath: TypeAlias = str | os.PathLike[str]
Table: TypeAlias = FilePath | pl.DataFrame | pl.LazyFrame | PandasFrame


@contextmanager
def secrets_hidden() -> Iterator[None]:
    """Lets a UserError out as a plain one, in the words that the command prints, which hold no password."""
    try:
        yield
    except UserError as error:
        raise UserError(redact(str(error))) from None


def as_path(value: object, argument: str) -> Path:
    """Gives the path that an argument names."""
    if not isinstance(value, str | os.PathLike):
        raise UserError(f"{argument} must be a path, not {type(value).__name__}.")
    return Path(value)


def as_option(value: object) -> str | None:
    """Gives a value as it would be typed, so that a bare number gets the command's message about its unit."""
    return None if value is None else str(value)


def as_config(path: FilePath) -> Config:
    """Loads the config as the commands that contact nothing do, so without the service's secrets."""
    return load_config(as_path(path, "config"), offline=True)


def as_exports(data: object) -> list[Export]:
    """Gives the exports in `data`, which is one path or frame, or several."""
    is_one = isinstance(data, str | bytes | Mapping | pl.DataFrame | pl.LazyFrame) or _is_pandas(data)
    is_array = hasattr(data, "dtype")  # A series or an array is no list of tables.
    if is_one or is_array or not isinstance(data, Iterable):
        return [as_export(data, "data")]
    exports = [as_export(table, f"data[{number}]") for number, table in enumerate(data)]
    if not exports:
        raise UserError("data is empty. Give at least one export or frame.")
    return exports


def as_export(table: object, argument: str) -> Export:
    """Gives a path or a frame as an export. Messages call a frame by the name of its argument."""
    name = f"The frame {argument}"
    if isinstance(table, str | os.PathLike):
        return Path(table)
    if isinstance(table, pl.LazyFrame):
        try:
            table = table.collect()
        except (pl.exceptions.PolarsError, OSError) as error:
            raise UserError(f"{name} cannot be collected: {error}") from None
    if isinstance(table, pl.DataFrame):
        return FrameExport(name, table.columns, table)
    if _is_pandas(table):
        return _from_pandas(name, table)
    raise UserError(f"{argument} must be a path, or a pandas or polars DataFrame, not {type(table).__name__}.")


def _is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")  # Whoever has such a frame has imported it.
    return pandas is not None and isinstance(value, pandas.DataFrame)


def _from_pandas(name: str, frame: Any) -> FrameExport:
    """Copies a pandas frame, with its index as the first columns unless that only numbers the rows."""
    header, columns = [], []
    for number in range(frame.index.nlevels):
        level = frame.index.get_level_values(number)
        if level.name is not None or level.dtype.kind not in "iu":
            header.append("time" if level.name is None else str(level.name))
            columns.append(level.to_series())
    for label, column in frame.items():
        parts = label if isinstance(label, tuple) else (label,)
        header.append(PART.join(str(part) for part in parts if part != ""))
        columns.append(column)
    table = pl.DataFrame({str(number): _series(column) for number, column in enumerate(columns)})
    return FrameExport(name, header, table)


def _series(column: Any) -> pl.Series:
    """Copies a pandas column. NaN is how pandas holds an empty cell, so it becomes null."""
    if column.dtype.kind == "M" and getattr(column.dt, "tz", None) is not None:
        return _series(column.dt.tz_convert(None)).dt.replace_time_zone("UTC")
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        return pl.Series(column.to_numpy().astype("datetime64[us]"))
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        return pl.Series(column.to_numpy(), nan_to_null=True)
    cells = [
        None if missing else exact_text(value.item() if isinstance(value, np.number) else value)
        for value, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
    return pl.Series(cells, dtype=pl.String)
