"""The `maintenance` commands. They use the store, so the agent may be running or not."""

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile, login_name
from slurrywatch.errors import UserError

if TYPE_CHECKING:
    from slurrywatch.config.root import Config
    from slurrywatch.store.database import Database
    from slurrywatch.store.maintenance_entries import StoredEntry

_KINDS = "overhaul, impeller, clearance, bearing or recalibration."
_NOT_FOR_ANALYZE = (
    "`run` and `import` use it, but `analyze` does not: give that the table from `maintenance list --csv`, with"
    " --maintenance."
)
PumpId = Annotated[str, typer.Option(metavar="ID", help="The pump.")]
Number = Annotated[int, typer.Argument(metavar="NUMBER", help="From `slurrywatch maintenance list`.")]
Kind = Annotated[str | None, typer.Option(metavar="WORK", help=_KINDS)]
When = Annotated[str | None, typer.Option(metavar="WHEN", help='2026-03-14 or "2026-03-14 16:30".')]
Signal = Annotated[str | None, typer.Option(metavar="NAME", help="For a recalibration, such as flow.")]
Note = Annotated[str | None, typer.Option(metavar="TEXT", help="Anything else worth keeping.")]
Author = Annotated[str | None, typer.Option(metavar="NAME", help="Who did or logs it.")]
Editor = Annotated[str | None, typer.Option(metavar="NAME", help="Who makes this change; by default your login.")]
Diameter = Annotated[str | None, typer.Option(metavar="SIZE", help='Of a new impeller of another size, as "900 mm".')]
Parts = Annotated[str | None, typer.Option(metavar="LIST", help="Those changed: impeller,throatbush,liner,casing.")]
Material = Annotated[str | None, typer.Option(metavar="NAME", help="Of the new parts.")]
Supplier = Annotated[str | None, typer.Option(metavar="NAME", help="Of the new parts.")]
Cost = Annotated[str | None, typer.Option(metavar="AMOUNT", help="In the site's currency.")]
WorkOrder = Annotated[str | None, typer.Option(metavar="TEXT", help="The work order's number.")]
Reason = Annotated[str | None, typer.Option(metavar="TEXT", help='Why it was done, such as "worn out".')]


def register(app: typer.Typer) -> None:
    """Adds the commands to the app."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command("list")(list_entries)
    for command in (log, confirm, edit, remove, compare):
        group.command()(command)
    summary = "Log work on the pumps and their instruments, and compare the lives of parts."
    app.add_typer(group, name="maintenance", help=f"{summary}\n\nExample: slurrywatch maintenance list plant.toml")


def log(
    config_file: ConfigFile,
    pump: PumpId,
    kind: Annotated[str, typer.Option(metavar="WORK", help=_KINDS)],
    date: When = None,
    signal: Signal = None,
    note: Note = None,
    by: Author = None,
    impeller_diameter: Diameter = None,
    parts: Parts = None,
    material: Material = None,
    supplier: Supplier = None,
    cost: Cost = None,
    work_order: WorkOrder = None,
    reason: Reason = None,
) -> None:
    """Add work to the log, done now or on --date.

    The pump's results are worked out again. An overhaul starts a new baseline.

    \b
    Example: slurrywatch maintenance log plant.toml --pump P-101 --kind impeller --date 2026-03-14
    """
    typed = _entry_fields(locals())
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import log_entry
    from slurrywatch.services.open_store import using_store
    from slurrywatch.store.database import FILE_NAME
    from slurrywatch.store.entry_checks import checked_entry

    config = load_config(config_file, offline=True)
    entry = checked_entry(config, pump, typed, clock.now())  # First, so that bad input makes no store.
    is_new_store = not (config.site.state_dir / FILE_NAME).exists()
    with using_store(config, create=True) as db:
        _tell_and_refresh(db, config, "Entry", log_entry(db, pump, entry))
    if is_new_store:
        print(f"It is in a new store in {config.site.state_dir}. {_NOT_FOR_ANALYZE}", file=sys.stderr)


def confirm(config_file: ConfigFile, pump: PumpId, date: When = None, kind: Kind = None, by: Author = None) -> None:
    """Log a repair that was found in the readings: the latest, or that of --date.

    Unless --kind says otherwise, new parts are logged as an overhaul.

    Example: slurrywatch maintenance confirm plant.toml --pump P-101
    """
    typed = _entry_fields(locals())
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import confirm_repair
    from slurrywatch.services.open_store import using_store

    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        _tell_and_refresh(db, config, "Entry", confirm_repair(db, config, pump, typed, clock.now()))


def edit(
    config_file: ConfigFile,
    number: Number,
    kind: Kind = None,
    date: When = None,
    signal: Signal = None,
    note: Note = None,
    by: Editor = None,
    impeller_diameter: Diameter = None,
    parts: Parts = None,
    material: Material = None,
    supplier: Supplier = None,
    cost: Cost = None,
    work_order: WorkOrder = None,
    reason: Reason = None,
) -> None:
    """Change an entry. What you leave out stays, and "" clears a field.

    Example: slurrywatch maintenance edit plant.toml 3 --material "High chrome"
    """
    typed = _entry_fields(locals())
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import edit_entry
    from slurrywatch.services.open_store import using_store

    if not typed.keys() - {"by"}:
        raise UserError('Say what to change, such as --cost 12500 or --note "".')
    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        edited = edit_entry(db, config, number, {"by": login_name()} | typed, clock.now())
        _tell_and_refresh(db, config, "Changed entry", edited)


def list_entries(
    config_file: ConfigFile,
    pump: Annotated[str | None, typer.Option(metavar="ID", help="Only this pump's.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the log as `analyze --maintenance` reads it.")] = False,
) -> None:
    """Show the log with its edits and removals, and each pump's wear lives.

    Example: slurrywatch maintenance list plant.toml --pump P-101
    """
    from slurrywatch.cli.maintenance_tables import changes_table, lives_table, log_table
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
        changes = maintenance_entries.changes(db, pump)
        lives = {pump_id: lives_in(results.evidence(db, pump_id)) for pump_id in pump_ids}
    if as_csv:
        write_maintenance_log(sys.stdout, [(pump_id, entry) for _, pump_id, entry in entries], zone)
        return
    console().print(log_table(entries, zone) if entries else "No work is logged.")
    if changes:
        console().print(changes_table(changes, zone))
    if any(lives.values()):
        console().print(lives_table(lives, zone))


def remove(config_file: ConfigFile, number: Number, by: Editor = None) -> None:
    """Take an entry out of the log. `maintenance list` keeps a trace of it.

    Example: slurrywatch maintenance remove plant.toml 3
    """
    from slurrywatch import clock
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import remove_entry
    from slurrywatch.services.open_store import using_store

    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        _tell_and_refresh(db, config, "Removed entry", remove_entry(db, number, by or login_name(), clock.now()))


def compare(
    config_file: ConfigFile,
    pump: Annotated[list[str] | None, typer.Option(metavar="ID", help="Repeat it to pool pumps in one duty.")] = None,
) -> None:
    """Show the lives of the parts, and compare materials and suppliers.

    Each pump stands alone, unless you name several.

    Example: slurrywatch maintenance compare plant.toml --pump P-101
    """
    from slurrywatch.cli.parts_tables import print_comparison
    from slurrywatch.config.load import load_config
    from slurrywatch.services.maintenance import stored_part_lives
    from slurrywatch.services.open_store import using_store

    config = load_config(config_file, offline=True)
    pumps = [config.pump(one) for one in pump or config.monitored]
    with using_store(config) as db:
        lives = {one.id: stored_part_lives(db, one) for one in pumps}
    print_comparison(lives, config.site, pooled=bool(pump))


def _entry_fields(arguments: Mapping[str, object]) -> dict[str, str]:
    """Picks an entry's fields from a command's `locals()`: every text option that was given, except `--pump`."""
    given = {name: value for name, value in arguments.items() if isinstance(value, str) and name != "pump"}
    return {"when" if name == "date" else name: value for name, value in given.items()}


def _tell_and_refresh(db: "Database", config: "Config", what: str, stored: "StoredEntry") -> None:
    from slurrywatch import clock
    from slurrywatch.services.refresh import refresh
    from slurrywatch.text.formats import moment

    number, pump, entry = stored
    print(f"{what} {number}: {entry.kind} on {pump}, {moment(entry.time, config.site.zone)}.")
    if pump in config.monitored:
        refresh(db, config, config.monitored[pump], clock.now())
