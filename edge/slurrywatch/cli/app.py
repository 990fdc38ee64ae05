"""The entry point: finds the commands, and turns failures into messages and exit statuses."""

import gc
import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from slurrywatch.cli import commands
from slurrywatch.errors import RunError, UserError
from slurrywatch.redaction import redact
from slurrywatch.version import __version__


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"slurrywatch {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Tells how worn each slurry pump is, what that costs, and when to rebuild it.

    Example: slurrywatch demo
    """


def build_app() -> typer.Typer:
    """Builds the command line from every module in `commands`."""
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").register(app)
    return app


def main() -> None:
    """Runs the command line. A UserError exits with status 2, and a RunError with 1."""
    # The matrices are tiny; idle maths threads would only burn an edge box's CPU.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(20_000)  # At the usual 700, imports and replies are combed for garbage over and over.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A name in another script must not crash a plain terminal.
    try:
        build_app()(prog_name="slurrywatch")
    except (UserError, RunError) as error:
        print(redact(str(error)), file=sys.stderr)
        sys.exit(2 if isinstance(error, UserError) else 1)
    except ModuleNotFoundError as error:
        if error.name not in ("fcntl", "resource"):  # The store needs these, and Windows has neither.
            raise
        print("This command is Linux only. setup, init, analyze, duty and check work here.", file=sys.stderr)
        sys.exit(2)
    finally:
        gc.freeze()  # Spares the exit a last search of every object.
