"""The result of an analysis, as data frames and as a folder of files."""

import io
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TextIO

import polars as pl

from slurrywatch.api.inputs import FilePath, as_path
from slurrywatch.errors import UserError
from slurrywatch.model.columns import Column
from slurrywatch.model.days import DAILY_COLUMNS
from slurrywatch.model.lives import LIFE_COLUMNS, lives_in
from slurrywatch.outputs.csv_files import write_daily, write_events, write_lives
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.pump_rows import PUMP_COLUMNS, write_pumps
from slurrywatch.text.language import in_language


class AnalysisResult:
    """What `slurrywatch.analyze` found.

    Each frame is read from the text of its CSV file, so the two cannot differ. An unknown value is null, and times
    are in the site's zone.
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._site = analysis.config.site

    def __repr__(self) -> str:
        pumps = ", ".join(self._analysis.results)
        return f"<AnalysisResult of {pumps}: daily, events, lives, pumps, notes, write(folder)>"

    @property
    def notes(self) -> list[str]:
        """The period that was read, and whatever was left out, held or chosen on the way."""
        return list(self._analysis.notes)

    @cached_property
    def daily(self) -> pl.DataFrame:
        """`daily.csv`: one row per pump and local day with data."""
        return self._frame(self._write_daily, numbers=DAILY_COLUMNS, dates=["date"])

    @cached_property
    def events(self) -> pl.DataFrame:
        """`events.csv`: repairs, instrument faults and wear alerts."""
        return self._frame(self._write_events, times=["start", "end"])

    @cached_property
    def lives(self) -> pl.DataFrame:
        """`lives.csv`: one row per pump and wear life."""
        return self._frame(self._write_lives, numbers=LIFE_COLUMNS, times=["start", "end"])

    @cached_property
    def pumps(self) -> pl.DataFrame:
        """`pumps.csv`: one row per pump, with its verdict as of the last day."""
        dates = [column.name for column in PUMP_COLUMNS if column.unit == "date"]
        numbers = [column for column in PUMP_COLUMNS if column.name not in dates]
        return self._frame(self._write_pumps, numbers=numbers, dates=dates)

    def write(self, folder: FilePath) -> None:
        """Writes the CSV files and `report.html` into a folder, which is made if need be. Raises UserError."""
        from slurrywatch.web.report import write_report  # Only the report needs the templates and charts.

        out = as_path(folder, "folder")
        tables = {
            "daily.csv": self._write_daily,
            "events.csv": self._write_events,
            "lives.csv": self._write_lives,
            "pumps.csv": self._write_pumps,
        }
        try:
            out.mkdir(parents=True, exist_ok=True)
            for name, write_table in tables.items():
                with (out / name).open("w", newline="", encoding="utf-8") as file:
                    write_table(file)
            write_report(out / "report.html", self._analysis)
        except OSError as error:
            raise UserError(f"Cannot write to {error.filename or out}: {error.strerror}") from None

    def _write_daily(self, file: TextIO) -> None:
        write_daily(file, {pump: found.days for pump, found in self._analysis.results.items()})

    def _write_events(self, file: TextIO) -> None:
        events = {pump: found.events for pump, found in self._analysis.results.items()}
        with in_language(self._site.language):
            write_events(file, events, self._site.zone)

    def _write_lives(self, file: TextIO) -> None:
        lives = {pump: lives_in(evidence) for pump, evidence in self._analysis.evidence.items()}
        write_lives(file, lives, self._site.zone)

    def _write_pumps(self, file: TextIO) -> None:
        with in_language(self._site.language):
            write_pumps(file, self._analysis.fleet)

    def _frame(
        self,
        write_table: Callable[[TextIO], None],
        *,
        numbers: Iterable[Column] = (),
        dates: Iterable[str] = (),
        times: Iterable[str] = (),
    ) -> pl.DataFrame:
        """Reads a table back. Columns that are not named here, and those declared as text, stay text."""
        text = io.StringIO(newline="")
        write_table(text)
        return pl.read_csv(text.getvalue().encode(), infer_schema=False).with_columns(
            pl.col([column.name for column in numbers if column.unit != "text"]).cast(pl.Float64),
            pl.col(dates).str.to_date("%Y-%m-%d"),
            pl.col(times).str.to_datetime("%+", time_unit="ms", time_zone=self._site.timezone),
        )
