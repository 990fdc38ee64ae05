"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.errors import UserError

ConfigFile = Annotated[Path, typer.Argument(metavar="CONFIG", help="The plant's TOML file.")]
HistoryFiles = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Historian exports.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Duration = Annotated[str | None, typer.Option(help='Stop after this long, such as "60 s".')]


def positive_quantity(option: str, text: str, dimension: str) -> float:
    from slurrywatch.config.units import parse_quantity

    try:
        value = parse_quantity(text, dimension)
    except ValueError as error:
        raise UserError(f"{option}: {error}") from None
    if value <= 0:
        raise UserError(f"{option}: must be above zero")
    return value


def seconds_to_run(duration: str | None) -> float | None:
    return None if duration is None else positive_quantity("--duration", duration, "time")
