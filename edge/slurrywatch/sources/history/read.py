"""Reads CSV (also gzipped) and xlsx files with one time column and one column per tag."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl
from python_calamine import CalamineError, CalamineWorkbook

from slurrywatch.condition.samples import Samples
from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.fields import suggest
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError

_TIME = "__time__"


@dataclass(frozen=True)
class PumpHistory:
    """Readings in the configured units, in time order."""

    pump: MonitoredPump
    rows: int
    chunks: Callable[[], Iterator[Samples]]


@dataclass(frozen=True)
class History:
    pumps: list[PumpHistory]
    notes: list[str]  # What the user should know about how the files were read.


def read_history(config: Config, paths: Sequence[Path]) -> History:
    """Raises UserError before giving anything, so that a failed import changes nothing."""
    columns = {
        pump.id: {s: entry.column for s, entry in pump.settings.signals.entries().items() if entry.column}
        for pump in config.monitored.values()
    }
    wanted = sorted({name for names in columns.values() for name in names.values()})
    if not wanted:
        raise UserError('No signal has a column. Add column = "TAG" to the signals in the config.')
    table = pl.concat([_read_file(path, wanted, config.site.timezone) for path in paths])
    table = table.unique(_TIME, keep="last").sort(_TIME)
    time = table[_TIME].to_numpy()

    def history(pump_id: str) -> PumpHistory:
        values = {signal: table[name].to_numpy().astype(np.float64) for signal, name in columns[pump_id].items()}
        return PumpHistory(config.monitored[pump_id], len(time), lambda: iter([Samples(time, values)]))

    return History([history(pump_id) for pump_id in columns if columns[pump_id]], [])


def _read_file(path: Path, wanted: list[str], timezone: str) -> pl.DataFrame:
    try:
        cells = _workbook(path) if path.suffix.lower() == ".xlsx" else pl.read_csv(path, infer_schema=False)
        for name in wanted:
            if name not in cells.columns:
                raise UserError(f'{path} has no column "{name}"; {suggest(name, cells.columns)}')
        stamps = cells[:, 0].replace("", None).str.to_datetime(time_unit="ms")
    except (OSError, pl.exceptions.PolarsError, CalamineError) as error:
        raise UserError(f"Cannot read {path}: {error}") from None
    if stamps.dtype == pl.Datetime("ms", None):
        stamps = stamps.dt.replace_time_zone(timezone, ambiguous="earliest", non_existent="null")
    numbers = cells.select(pl.col(name).cast(pl.Float64, strict=False) for name in wanted)
    return numbers.with_columns(stamps.dt.epoch("ms").alias(_TIME)).drop_nulls(_TIME)


def _workbook(path: Path) -> pl.DataFrame:
    header, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    text = [[f"{row[0]:%Y-%m-%d %H:%M:%S}" if row[0] else "", *map(str, row[1:])] for row in rows]
    return pl.DataFrame(text, schema=list(map(str, header)), orient="row")
