"""The `maintenance` commands. They use the store, so the agent may be running or not."""

import sys
from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile
from slurrywatch.errors import UserError


def register(app: typer.Typer) -> None:
    """Adds the commands to the app."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command()(log)
    group.command("list")(list_entries)
    group.command()(remove)
    summary = "Log, list and remove work on the pumps and their instruments."
    app.add_typer(group, name="maintenance", help=f"{summary}\n\nExample: slurrywatch maintenance list plant.toml")


def log(
    config_file: ConfigFile,
    pump: Annotated[str, typer.Option(metavar="ID", help="The pump.")],
    kind: Annotated[str, typer.Option(metavar="WORK", help="overhaul, impeller, clearance, bearing or recalibration.")],
    date: Annotated[str, typer.Option(metavar="WHEN", help='2026-03-14 or "2026-03-14 16:30"; by default now.')] = "",
    signal: Annotated[str, typer.Option(metavar="NAME", help="For a recalibration, such as flow.")] = "",
    note: Annotated[str, typer.Option(metavar="TEXT", help="Such as a work order's number.")] = "",
    by: Annotated[str, typer.Option(metavar="NAME", help="Who did or logs it.")] = "",
    impeller_diameter: Annotated[
        str, typer.Option(metavar="SIZE", help='Of a new impeller of another size, such as "900 mm".')
    ] = "",
) -> None:
    """Add work to the log, also back-dated.

    The pump's results are worked out again. An overhaul starts a new baseline.

    \b
    Example: slurrywatch maintenance log plant.toml --pump P-101 --kind impeller --date 2026-03-14
    """
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import log_entry
    from slurrywatch.services.open_store import using_store
    from slurrywatch.services.refresh import refresh
    from slurrywatch.store.maintenance_entries import checked_entry
    from slurrywatch.text.formats import moment

    config = load_config(config_file, offline=True)
    now = clock.now()
    # First, so that bad input makes no store.
    entry = checked_entry(config, pump, kind, date, signal, note, by, now, impeller_diameter)
    with using_store(config, create=True) as db:
        number = log_entry(db, pump, entry).id
        print(f"Entry {number}: {entry.kind} on {pump}, {moment(entry.time, config.site.zone)}.")
        refresh(db, config, config.pump(pump), now)


def list_entries(
    config_file: ConfigFile,
    pump: Annotated[str | None, typer.Option(metavar="ID", help="Only this pump's.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the log as `analyze --maintenance` reads it.")] = False,
) -> None:
    """Show the log, and each pump's wear lives.

    Example: slurrywatch maintenance list plant.toml --pump P-101
    """
    from slurrywatch.cli.maintenance_tables import lives_table, log_table
    from slurrywatch.cli.terminal import console
    from slurrywatch.config.load import load_config
    from slurrywatch.model.lives import lives_in
    from slurrywatch.outputs.csv_files import write_maintenance_log
    from slurrywatch.services.open_store import using_store
    from slurrywatch.store import maintenance_entries, results

    config = load_config(config_file, offline=True)
    zone = config.site.zone
    pump_ids = [config.pump(pump).id] if pump else list(config.monitored)
    with using_store(config, create=True) as db:
        entries = maintenance_entries.entries(db, pump)
        lives = {pump_id: lives_in(results.evidence(db, pump_id)) for pump_id in pump_ids}
    if as_csv:
        write_maintenance_log(sys.stdout, [(pump_id, entry) for _, pump_id, entry in entries], zone)
        return
    console().print(log_table(entries, zone) if entries else "No work is logged.")
    if any(lives.values()):
        console().print(lives_table(lives, zone))


def remove(
    config_file: ConfigFile,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="From `slurrywatch maintenance list`.")],
) -> None:
    """Take an entry out of the log.

    Example: slurrywatch maintenance remove plant.toml 3
    """
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import remove_entry
    from slurrywatch.services.open_store import using_store
    from slurrywatch.services.refresh import refresh
    from slurrywatch.text.formats import moment

    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        removed = remove_entry(db, number)
        if removed is None:
            raise UserError(f"The log has no entry {number}; `slurrywatch maintenance list` shows the numbers.")
        _, pump, entry = removed
        print(f"Removed entry {number}: {entry.kind} on {pump}, {moment(entry.time, config.site.zone)}.")
        if pump in config.monitored:
            refresh(db, config, config.monitored[pump], clock.now())
