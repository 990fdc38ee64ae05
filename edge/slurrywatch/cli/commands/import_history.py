"""The `import` command: from exports into the store."""

from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile, HistoryFiles


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command("import")(import_history)


def import_history(
    config_file: ConfigFile,
    files: HistoryFiles,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the stored minutes that the files cover.")
    ] = False,
) -> None:
    """Load historian exports into the service's store.

    Minutes that the store already has stay as they are. To undo a wrong import, import the right files with --replace.

    Example: slurrywatch import plant.toml 2025.csv 2026.csv
    """
    from slurrywatch.cli.summary import pump_summary
    from slurrywatch.cli.terminal import print_note, progress_bars
    from slurrywatch.config.load import load_config
    from slurrywatch.services.importing import import_exports

    config = load_config(config_file, offline=True)
    with progress_bars() as show_progress:
        imported = import_exports(config, files, replace=replace, on_note=print_note, on_progress=show_progress)
    for one in imported:
        print(pump_summary(one.status, one.record))
        history = one.history
        if replace:
            print(f"  {history.written:,} rows stored, {history.differing:,} of them in place of other readings.")
        else:
            print(f"  {history.written:,} new rows stored.")
        if history.differing and not replace:
            print(
                f"  {history.differing:,} rows were skipped that differ from the minutes already stored."
                " If the files are right, import them again with --replace."
            )
        if history.still_final:
            print(
                f"  {len(history.still_final):,} day(s) from {history.still_final[0]} keep their earlier results,"
                " because their readings have been deleted and the files cover only part of them."
            )
