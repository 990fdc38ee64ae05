"""A wear life: one pump from one repair to the next."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from slurrywatch.model.columns import columns_of, estimate_column, from_row, number_column, text_column, to_row
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.time import TimeMs


@dataclass(frozen=True)
class Life:
    """One row of `lives.csv`. `end` is None while the life goes on."""

    start: TimeMs
    end: TimeMs | None
    days: float = number_column("d", "Calendar days")
    hours_running: float = number_column("h", "Running seen in the record")
    solids_t: float = number_column("t", "Dry solids moved in those hours")
    head_loss_pct: Estimate = estimate_column("%", "Head lost against the baseline, at the life's end")
    head_loss_pct_per_30_days: Estimate = estimate_column("%", "Mean rate of loss")
    ended_by: str = text_column("The kind of work that was logged, or `detected`; empty while the life goes on")
    head_won_back_pct: Estimate = estimate_column("%", "Rise in head across that repair")
    efficiency_won_back_pct: Estimate = estimate_column("%", "Likewise")

    def to_json(self) -> dict[str, Any]:
        """Gives the form that is stored and served, in which an unknown value is null."""
        unknown = dict.fromkeys(column.name for column in LIFE_COLUMNS)
        return {"start": self.start, "end": self.end, **unknown, **to_row(self)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Life":
        """Reads what `to_json` gave."""
        return from_row(cls, stored, start=stored["start"], end=stored["end"])


LIFE_COLUMNS = columns_of(Life)


def lives_in(evidence: Mapping[str, Any]) -> list[Life]:
    """Reads the lives in a pump's evidence, oldest first. The paper's method finds none."""
    return [Life.from_json(life) for life in evidence.get("lives") or []]
