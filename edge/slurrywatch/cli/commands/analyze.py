"""The `analyze` command: from exports to a folder of results."""

from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile, HistoryFiles


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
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
    from slurrywatch.api.result import AnalysisResult
    from slurrywatch.cli.summary import pump_summary, waste_ranking
    from slurrywatch.cli.terminal import print_note, progress_bars
    from slurrywatch.config.load import load_config
    from slurrywatch.services.analyze import analyze_history

    config = load_config(config_file, offline=True)
    with progress_bars() as show_progress:
        analysis = analyze_history(config, files, maintenance, on_note=print_note, on_progress=show_progress)
    AnalysisResult(analysis).write(out)
    for status in analysis.fleet:
        print(pump_summary(status, analysis.records[status.pump.id]))
    if ranking := waste_ranking(analysis.fleet, config.site):
        print(ranking)
    print(f"Results are in {out}. Open {out / 'report.html'} in a browser.")
