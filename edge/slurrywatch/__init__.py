"""Condition monitoring for slurry pumps. docs/python.md describes this API; no other module is public.

The work is imported inside the functions, so that `import slurrywatch` is instant.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from slurrywatch.errors import RunError, UserError

if TYPE_CHECKING:
    from collections.abc import Iterable

    from slurrywatch.api.inputs import FilePath, Table
    from slurrywatch.api.result import AnalysisResult

__version__ = "0.1.0"
__all__ = ["RunError", "UserError", "__version__", "analyze"]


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
