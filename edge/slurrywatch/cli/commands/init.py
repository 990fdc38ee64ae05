"""The `init` command: from exports and a few answers to a first config."""

import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import typer

from slurrywatch.errors import UserError


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(init)


def init(
    files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE...]", help="Historian exports.")] = None,
    out: Annotated[Path, typer.Option(metavar="CONFIG", help="The config to write.")] = Path("plant.toml"),
    no_input: Annotated[bool, typer.Option("--no-input", help="Ask nothing, as without a terminal.")] = False,
) -> None:
    """Write a starting config.

    Given exports, it proposes pumps, columns and units, and asks for what they cannot tell. Whatever is not
    answered is marked FILL IN. `slurrywatch setup` does the same in a browser.

    Example: slurrywatch init export.csv --out plant.toml
    """
    from slurrywatch.services.drafting.first_config import check_can_save, example_config, save_config

    check_can_save(out)
    if files:
        _draft_from(files, out, ask=not no_input and sys.stdin.isatty() and sys.stdout.isatty())
    else:
        save_config(out, example_config())
        print(f"Wrote {out} with an example pump. Put in your own figures, then run: slurrywatch check {_typed(out)}")


def _draft_from(files: list[Path], out: Path, *, ask: bool) -> None:
    from slurrywatch.cli.interview import interview, show_guesses
    from slurrywatch.config.load import load_config
    from slurrywatch.services.drafting.first_config import draft_config, save_config
    from slurrywatch.services.drafting.writing import FILL_IN, config_text

    draft = draft_config(files)
    if ask:
        interview(draft, files, out.parent)
    else:
        for pump in draft.pumps:
            show_guesses(pump)
        zone = draft.site["timezone"]
        print(f"These are guesses, and the time zone {zone} is this machine's. Check them in the file.")
    text = config_text(draft)
    save_config(out, text)
    print(f"Wrote {out}: {len(draft.pumps)} pump(s); {len(draft.unused)} of {len(draft.tags)} columns are not used.")
    if blanks := sum(f"# {FILL_IN}:" in line for line in text.splitlines()):
        print(f"Complete the {blanks} line(s) marked {FILL_IN}.")
    else:
        try:
            load_config(out, offline=True)
        except UserError as error:
            print(error)
    print(f"Then run: slurrywatch analyze {_typed(out, *files)} --out results")


def _typed(*paths: Path) -> str:
    """Writes paths as this system's shell takes them."""
    words = [str(path) for path in paths]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
