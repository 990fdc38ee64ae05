"""Arguments that several commands share."""

import getpass
from pathlib import Path
from typing import Annotated

import typer

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The plant's TOML file.")]
HistoryFiles = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Historian exports.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Duration = Annotated[str | None, typer.Option(help='Stop after this long, such as "60 s".')]


def duration_in_seconds(option: str, text: str) -> float:
    """Reads an option such as "60 s". Raises UserError unless it is a time above zero."""
    from slurrywatch.config.units import positive_quantity

    return positive_quantity(option, text, "time")


def login_name() -> str:
    """Gives the default for `--by`, which is empty where the system knows no name for the user."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


def seconds_to_run(duration: str | None) -> float | None:
    """Reads `--duration`. None means until the command is stopped."""
    return None if duration is None else duration_in_seconds("--duration", duration)
