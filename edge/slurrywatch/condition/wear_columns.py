"""The columns that a wear estimator fills, whichever method is chosen."""

from slurrywatch.condition.results import Column, Values, with_interval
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
)


def coefficients_at_bep(flow_coefficient: float, head_coefficient: float) -> Values:
    return {
        "bep_head_coefficient": head_coefficient,
        "bep_power_coefficient": float(similarity.power_coefficient(flow_coefficient, head_coefficient)),
        "bep_speed_coefficient": float(similarity.speed_coefficient(head_coefficient)),
        "bep_shape_number": float(similarity.shape_number(flow_coefficient, head_coefficient)),
    }
