"""The columns that a wear estimator fills, whichever method is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.model.columns import Row
from slurrywatch.model.events import Event
from slurrywatch.physics import similarity


class Verdict(NamedTuple):
    """An estimator's findings for one day."""

    values: Row = {}  # noqa: RUF012 - never changed in place
    events: Sequence[Event] = ()
    rebuilt: bool = False


def coefficients_at_bep(flow_coefficient: float, head_coefficient: float) -> Row:
    numbers = {"head_coefficient": head_coefficient, **similarity.derived_numbers(flow_coefficient, head_coefficient)}
    return {f"bep_{name}": float(value) for name, value in numbers.items()}
