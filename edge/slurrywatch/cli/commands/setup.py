"""The `setup` command: from exports to a verdict and a config, in a browser."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from slurrywatch.errors import UserError

if TYPE_CHECKING:
    from slurrywatch.services.analysis_outcome import Analysis


def register(app: typer.Typer) -> None:
    """Adds the command to the app."""
    app.command()(setup)


def setup(
    config_file: Annotated[
        Path, typer.Argument(metavar="[CONFIG]", help="The config to resume from, or to write, in this folder.")
    ] = Path("plant.toml"),
    listen: Annotated[
        str, typer.Option(metavar="HOST:PORT", help="A loopback address. Port 0 takes any free one.")
    ] = "127.0.0.1:0",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
) -> None:
    """Go from historian exports to a verdict and a config, in a browser.

    The page is for this machine only, and writes only in the current folder. Ctrl-C ends it, and loses no answer.

    Example: slurrywatch setup
    """
    import asyncio
    import contextlib
    import tempfile
    import threading
    import webbrowser

    from slurrywatch.services.setup.setup_state import SetupState
    from slurrywatch.web.setup.listening import loopback_settings, serving_setup

    settings = loopback_settings(listen)
    state = SetupState(_in_this_folder(config_file))
    tempfile.tempdir = str(state.folder.path)  # The reader's temporary files stay in the folder too.

    async def serve() -> None:
        async with serving_setup(state, settings, _write_results) as url:
            print(f"Set-up page: {url}\nKeep this window open. Press Ctrl-C here when you are done.", flush=True)
            if not no_browser:  # In a thread, since some browsers return only when they are closed.
                threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
            await asyncio.Event().wait()

    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(serve())


def _in_this_folder(config_file: Path) -> Path:
    path = config_file.resolve()
    if path.suffix.lower() != ".toml":
        raise UserError(f"{config_file} is not a .toml config. Run `slurrywatch setup`, and drop exports on its page.")
    if not path.is_relative_to(Path.cwd().resolve()):
        raise UserError(f"setup writes only in the folder that it is started in. Start it in {path.parent}.")
    return path


def _write_results(analysis: "Analysis", folder: Path) -> None:
    from slurrywatch.api.result import AnalysisResult

    AnalysisResult(analysis).write(folder)
