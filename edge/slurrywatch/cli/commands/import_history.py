"""The `import` command: from exports into the store."""

import typer

from slurrywatch.cli.arguments import ConfigFile, HistoryFiles


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command("import")(import_history)


def import_history(config_file: ConfigFile, files: HistoryFiles) -> None:
    """Load historian exports into the service's store.

    Minutes that the store already has stay as they are.

    Example: slurrywatch import plant.toml 2025.csv 2026.csv
    """
    from slurrywatch.cli.summary import pump_summary
    from slurrywatch.cli.terminal import print_note, progress_bars
    from slurrywatch.config.load import load_config
    from slurrywatch.services.importing import import_exports

    config = load_config(config_file, offline=True)
    with progress_bars() as show_progress:
        imported = import_exports(config, files, on_note=print_note, on_progress=show_progress)
    for one in imported:
        print(pump_summary(one.status, one.record))
        print(f"  {one.new_minutes:,} new rows stored.")
