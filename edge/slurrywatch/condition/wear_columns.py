"""The columns that a wear estimator fills, whichever method is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

from slurrywatch.condition.results import Column, Event, Values, with_interval
from slurrywatch.physics import similarity

COLUMNS = (
    *with_interval("head_loss_pct", "%", "Head lost against the baseline pump at the day's own duty"),
    *with_interval("efficiency_loss_pct", "%", "Share of efficiency lost, likewise"),
    *with_interval("bep_efficiency_drift_pct", "%", "Change of the efficiency at the BEP; negative with wear"),
    *with_interval("bep_flow_drift_pct", "%", "Change of the BEP's flow"),
    *with_interval("bep_efficiency_pct", "%", "Efficiency at the BEP"),
    *with_interval("bep_flow_coefficient", "", "C_Q at the BEP"),
    Column("bep_basis", "text", "`measured`, `extrapolated` (outside the flow seen) or from the `maker`"),
    Column("bep_head_coefficient", "", "C_H at the BEP"),
    Column("bep_power_coefficient", "", "C_P at the BEP"),
    Column("bep_speed_coefficient", "", "C_S at the BEP"),
    Column("bep_shape_number", "", "The paper's N_S at the BEP"),
    *with_interval("days_to_limit", "d", "Calendar days until `head_loss_limit`; an empty high end is unbounded"),
    *with_interval("head_loss_rate_pct", "%", "Head now being lost per 30 calendar days"),
    *with_interval("extra_speed_pct", "%", "Speed that the same duty needs beyond the baseline pump's"),
    Column("speed_left_pct", "%", "Share of the highest speed that the day's mean speed leaves unused"),
    Column("suspect_signals", "text", "Signals with an open `instrument_fault`; the day's plain means include them"),
)


class Verdict(NamedTuple):
    """An estimator's findings for one day."""

    values: Values = {}  # noqa: RUF012 - never changed in place
    events: Sequence[Event] = ()
    rebuilt: bool = False


def coefficients_at_bep(flow_coefficient: float, head_coefficient: float) -> Values:
    numbers = {"head_coefficient": head_coefficient, **similarity.derived_numbers(flow_coefficient, head_coefficient)}
    return {f"bep_{name}": float(value) for name, value in numbers.items()}
