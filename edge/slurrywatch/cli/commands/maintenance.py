from typing import Annotated

import typer

from slurrywatch.cli.arguments import ConfigFile


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    group.command()(log)
    group.command("list")(list_work)
    group.command()(remove)
    summary = "Log, list and remove work on the pumps and their instruments."
    app.add_typer(group, name="maintenance", help=f"{summary}\n\nExample: slurrywatch maintenance list plant.toml")


def log(
    config_file: ConfigFile,
    pump: Annotated[str, typer.Option(metavar="ID", help="The pump.")],
    kind: Annotated[str, typer.Option(metavar="WORK", help="overhaul, impeller, clearance or recalibration.")],
    date: Annotated[str, typer.Option(metavar="WHEN", help='2026-03-14 or "2026-03-14 16:30"; by default now.')] = "",
    signal: Annotated[str, typer.Option(metavar="NAME", help="For a recalibration, such as flow.")] = "",
    note: Annotated[str, typer.Option(metavar="TEXT", help="Such as a work order's number.")] = "",
    by: Annotated[str, typer.Option(metavar="NAME", help="Who did or logs it.")] = "",
) -> None:
    """Add work to the log, also back-dated.

    The pump's results are worked out again. An overhaul starts a new baseline.

    \b
    Example: slurrywatch maintenance log plant.toml --pump P-101 --kind impeller --date 2026-03-14
    """
    from slurrywatch.cli.maintenance import log_work

    log_work(config_file, pump, kind, date, signal, note, by)


def list_work(
    config_file: ConfigFile,
    pump: Annotated[str | None, typer.Option(metavar="ID", help="Only this pump's.")] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the log as `analyze --maintenance` reads it.")] = False,
) -> None:
    """Show the log, and each pump's wear lives.

    Example: slurrywatch maintenance list plant.toml --pump P-101
    """
    from slurrywatch.cli.maintenance import show_log

    show_log(config_file, pump, as_csv=as_csv)


def remove(
    config_file: ConfigFile,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="From `slurrywatch maintenance list`.")],
) -> None:
    """Take an entry out of the log.

    Example: slurrywatch maintenance remove plant.toml 3
    """
    from slurrywatch.cli.maintenance import remove_work

    remove_work(config_file, number)
