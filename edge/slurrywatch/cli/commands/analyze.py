from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile, HistoryFiles


def register(app: typer.Typer) -> None:
    app.command()(analyze)


def analyze(
    config_file: ConfigFile,
    files: HistoryFiles,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    maintenance: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A maintenance log: a table of date, pump and kind.")
    ] = None,
) -> None:
    """Replay historian exports into daily results, events and a report.

    It touches no store and sends nothing.

    Example: slurrywatch analyze plant.toml export.csv --out results
    """
    from slurrywatch.cli.replay import analyze_files
    from slurrywatch.config.load import load_config

    analyze_files(load_config(config_file, offline=True), files, out, maintenance)
