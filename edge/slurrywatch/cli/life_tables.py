"""The wear lives and the maintenance log as tables."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo

from rich.table import Table

from slurrywatch.cli.terminal import figure, table
from slurrywatch.model.results import Json
from slurrywatch.model.time import local_date

_HEADERS = (
    *("Pump", "From", "Days", "Running h", "Solids t", "Head lost %", "% per 30 days"),
    *("Ended by", "Head won back %", "Efficiency won back %"),
)


def lives_table(lives: Mapping[str, Sequence[Json]], zone: tzinfo) -> Table:
    rows = [
        (
            pump,
            str(local_date(life["start"], zone)),
            *(figure(life[name], 0) for name in ("days", "hours_running", "solids_t")),
            *(_with_bounds(life, name) for name in ("head_loss_pct", "head_loss_pct_per_30_days")),
            life["ended_by"] or "still running",
            *(_with_bounds(life, name) for name in ("head_won_back_pct", "efficiency_won_back_pct")),
        )
        for pump, own in lives.items()
        for life in own
    ]
    return table("Wear lives", _HEADERS, rows)


def _with_bounds(life: Json, name: str) -> str:
    value, low, high = (figure(life[name + end]) for end in ("", "_low", "_high"))
    return value if life[name] is None else f"{value} ({low} to {high})"
