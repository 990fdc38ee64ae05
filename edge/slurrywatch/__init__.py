"""Condition monitoring for slurry pumps. docs/python.md describes this API; no other module is public.

The work is imported inside the functions, so that `import slurrywatch` is instant.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from slurrywatch.errors import RunError, UserError
from slurrywatch.version import __version__

if TYPE_CHECKING:
    from collections.abc import Iterable

    from slurrywatch.api.inputs import FilePath, Table
    from slurrywatch.api.result import AnalysisResult

__all__ = ["RunError", "UserError", "__version__", "analyze", "duty"]


def analyze(config: FilePath, data: Table | Iterable[Table], maintenance: Table | None = None) -> AnalysisResult:
    """Works out each pump's days, events and wear lives from its history, as `slurrywatch analyze` does.

    `config` is the path of the plant's TOML file. `data` is the path of a historian export, a pandas or polars frame
    with a time column or index, or a list of those. `maintenance` is a maintenance log, as a path or a frame.
    It prints, stores and sends nothing. Raises UserError for bad input.
    """
    from slurrywatch.api import inputs
    from slurrywatch.api.result import AnalysisResult
    from slurrywatch.services.analyze import analyze_history

    with inputs.secrets_hidden():
        log = None if maintenance is None else inputs.as_export(maintenance, "maintenance")
        return AnalysisResult(analyze_history(inputs.as_config(config), inputs.as_exports(data), log))


def duty(
    config: FilePath,
    *,
    pump: str | None = None,
    flow: str | None = None,
    solids: str | None = None,
    density: str | None = None,
    speed: str | None = None,
    versus_speed: str | None = None,
    versus_impeller: str | None = None,
    equal_head: bool = False,
) -> dict[str, Any]:
    """Works out what a new pump would do at one duty, and gives what `slurrywatch duty --json` prints.

    The options are the command's. A quantity is text with its unit, such as `flow="50 l/s"`.
    Raises UserError for bad input.
    """
    from slurrywatch.api.inputs import as_config, as_option, secrets_hidden
    from slurrywatch.services.duty import duty as work_out_duty

    with secrets_hidden():
        return work_out_duty(
            as_config(config),
            pump=as_option(pump),
            flow=as_option(flow),
            solids=as_option(solids),
            density=as_option(density),
            speed=as_option(speed),
            versus_speed=as_option(versus_speed),
            versus_impeller=as_option(versus_impeller),
            equal_head=equal_head,
        )
