"""One day of one pump: every column of `daily.csv`, grouped by the step that works it out."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from slurrywatch.model.columns import Row, columns_of, estimate_column, from_row, number_column, text_column, to_row
from slurrywatch.model.estimate import Estimate

FARTHEST_DAYS = 3650  # No forecast is given a later date.


@dataclass(frozen=True)
class DailyMeans:
    """The plain means and totals, which need no model of the pump."""

    hours_used: float = number_column("h", "Steady, valid running; the means below are over these hours")
    hours_running: float = number_column("h", "All running; the totals below are over these hours")
    flow_m3_h: float = number_column("m³/h", "Slurry flow")
    head_m: float = number_column("m", "Head, in metres of slurry")
    efficiency_pct: float = number_column("%", "Hydraulic power over shaft power")
    wire_to_water_pct: float = number_column("%", "Hydraulic power over electrical power")
    speed_rpm: float = number_column("rpm", "Pump speed")
    density_kg_m3: float = number_column("kg/m³", "Slurry density")
    shaft_power_kw: float = number_column("kW", "Power at the pump's shaft")
    flow_coefficient: float = number_column("", "C_Q")
    head_coefficient: float = number_column("", "C_H")
    solids_t: float = number_column("t", "Dry solids moved")
    energy_kwh: float = number_column("kWh", "Energy drawn")
    energy_kwh_t: float = number_column("kWh/t", "Energy per tonne of dry solids")


@dataclass(frozen=True)
class WearFigures:
    """What the wear estimator finds, whichever method is chosen."""

    head_loss_pct: Estimate = estimate_column("%", "Head lost against the pump as new, at the day's own duty")
    efficiency_loss_pct: Estimate = estimate_column("%", "Share of efficiency lost, likewise")
    bep_efficiency_drift_pct: Estimate = estimate_column("%", "Change of the efficiency at the BEP; negative with wear")
    bep_flow_drift_pct: Estimate = estimate_column("%", "Change of the BEP's flow")
    bep_efficiency_pct: Estimate = estimate_column("%", "Efficiency at the BEP")
    bep_flow_coefficient: Estimate = estimate_column("", "C_Q at the BEP")
    bep_basis: str = text_column("`measured`, `extrapolated` (outside the flow seen) or from the `maker`")
    bep_head_coefficient: float = number_column("", "C_H at the BEP")
    bep_power_coefficient: float = number_column("", "C_P at the BEP")
    bep_speed_coefficient: float = number_column("", "C_S at the BEP")
    bep_shape_number: float = number_column("", "The paper's N_S at the BEP")
    days_to_limit: Estimate = estimate_column(
        "d", "Calendar days until `head_loss_limit`; an empty high end is unbounded"
    )
    running_hours_to_limit: Estimate = estimate_column("h", "The same in hours of running")
    head_loss_rate_pct: Estimate = estimate_column("%", "Head now being lost per 30 calendar days")
    extra_speed_pct: Estimate = estimate_column("%", "Speed that the same duty needs beyond that of the pump as new")
    speed_left_pct: float = number_column("%", "Share of the highest speed that the day's mean speed leaves unused")
    head_loss_pct_hindsight: Estimate = estimate_column("%", "The head loss as later days show it; it is revised")
    suspect_signals: str = text_column("Signals with an open `instrument_fault`; the day's plain means include them")


@dataclass(frozen=True)
class EnergyFigures:
    """Energy lost, by cause, and when a rebuild pays."""

    energy_lost_wear_kwh: Estimate = estimate_column("kWh", "Energy that the pump as new would not have needed")
    energy_lost_off_bep_kwh: Estimate = estimate_column("kWh", "What that pump would have saved by running at its BEP")
    energy_lost_solids_kwh: Estimate = estimate_column("kWh", "What solids cost it in efficiency")
    energy_lost_other_kwh: float = number_column(
        "kWh", "The rest of the way to `attainable_efficiency`, where that is set"
    )
    energy_lost_kwh: Estimate = estimate_column("kWh", "All four")
    energy_lost_to_date_kwh: float = number_column("kWh", "Their sum over all days that have a figure")
    energy_lost_wear_to_date_kwh: float = number_column("kWh", "Likewise, for wear alone")
    energy_lost_cost: float = number_column("money", "`energy_lost_kwh` at the site's `energy_price`")
    energy_lost_wear_cost: float = number_column("money", "Likewise, for wear alone")
    energy_lost_to_date_cost: float = number_column("money", "Likewise, to date")
    days_to_cheapest_rebuild: Estimate = estimate_column("d", "Until a rebuild gives the least cost per day of life")


@dataclass(frozen=True)
class DutyFigures:
    """How the duty compares with what the pump was built for."""

    head_vs_maker_pct: float = number_column(
        "%", "Head over the maker's curve, scaled for speed and derated for solids"
    )
    flow_pct_of_bep: float = number_column("%", "Flow over the BEP flow at the running speed")
    preferred_region_pct: float = number_column("%", "Share of `hours_used` with the flow inside `preferred_region`")
    expected_head_m: float = number_column("m", "What a new pump would give at the day's flow, speed and slurry")
    expected_efficiency_pct: float = number_column("%", "The same for efficiency")
    deposition_margin_pct: float = number_column("%", "100 × (pipe velocity / deposition velocity − 1), mean")
    npsh_margin_m: float = number_column("m", "NPSH available less NPSH required, mean")
    motor_load_pct: float = number_column("%", "The motor's output over its rated power, mean")
    erosion_dose: float = number_column(
        "h", "Hours at a tip speed of 25 m/s and 20 % solids by volume that would erode as much"
    )
    erosion_dose_since_rebuild: float = number_column(
        "h", "Summed over days with data since the last rebuild, or the first day"
    )


@dataclass(frozen=True)
class MechanicalFigures:
    """The hours of upsets, and the state of the bearings and the gland. Of several points, the highest is given."""

    surging_hours: float = number_column("h", "Surging, or drawing air; readings over 2 min apart show only air")
    cavitation_hours: float = number_column("h", "Head under the curve at a low NPSH margin")
    sanding_hours: float = number_column("h", "Less flow at more head, as in a line that is sanding")
    vibration_mm_s: float = number_column("mm/s", "The day's median, at the point where it is highest")
    vibration_rise_pct: float = number_column("%", "The most that a point is over its normal for the speed and load")
    bearing_temperature_c: float = number_column("°C", "The day's median, at the hottest bearing")
    bearing_temperature_rise_c: float = number_column("°C", "The most that a bearing is over its recent normal")
    gland_margin_kpa: float = number_column("kPa", "Gland water pressure less discharge pressure, median")
    gland_flow_l_min: float = number_column("l/min", "Gland water flow, median")
    gland_flow_rise_pct: float = number_column("%", "How far that is over its normal")


@dataclass(frozen=True)
class FilterCounts:
    """How many rows each filter left out."""

    samples: float = number_column("", "Rows in the day, at most one a minute")
    removed_stopped: float = number_column("", "Rows left out as: stopped")
    removed_missing: float = number_column("", "Rows left out as: missing")
    removed_starting_or_flushing: float = number_column("", "Rows left out as: starting or flushing")
    removed_out_of_range: float = number_column("", "Rows left out as: out of range")
    removed_frozen: float = number_column("", "Rows left out as: frozen")
    removed_spike: float = number_column("", "Rows left out as: spike")
    removed_gas: float = number_column("", "Rows left out as: gas")
    removed_poor_sonar_quality: float = number_column("", "Rows left out as: poor sonar quality")
    removed_unsteady: float = number_column("", "Rows left out as: unsteady")
    removed_no_flow: float = number_column("", "Rows left out as: no flow")
    removed_shared_flow: float = number_column("", "Rows left out as: shared flow")


_GROUPS = (DailyMeans, WearFigures, EnergyFigures, DutyFigures, MechanicalFigures, FilterCounts)
DAILY_COLUMNS = tuple(column for group in _GROUPS for column in columns_of(group))


@dataclass(frozen=True, eq=False)
class Day:
    """One local day of one pump. Two days are equal if their dates and rows are."""

    date: datetime.date
    means: DailyMeans = field(default_factory=DailyMeans)
    wear: WearFigures = field(default_factory=WearFigures)
    energy: EnergyFigures = field(default_factory=EnergyFigures)
    duty: DutyFigures = field(default_factory=DutyFigures)
    mechanical: MechanicalFigures = field(default_factory=MechanicalFigures)
    filters: FilterCounts = field(default_factory=FilterCounts)

    @classmethod
    def from_row(cls, day: datetime.date, row: Mapping[str, float | str]) -> "Day":
        """Reads a flat row, as the store keeps it."""
        return cls(
            day,
            from_row(DailyMeans, row),
            from_row(WearFigures, row),
            from_row(EnergyFigures, row),
            from_row(DutyFigures, row),
            from_row(MechanicalFigures, row),
            from_row(FilterCounts, row),
        )

    @cached_property
    def row(self) -> Row:
        """Gives the known values by column name, for files, the store and InfluxDB."""
        groups = (self.means, self.wear, self.energy, self.duty, self.mechanical, self.filters)
        return {name: value for group in groups for name, value in to_row(group).items()}

    @property
    def has_data(self) -> bool:
        """Says whether it had enough steady running. Other days only say how many samples each filter removed."""
        return math.isfinite(self.means.flow_m3_h)

    def with_hindsight(self, head_loss_pct: Estimate | None) -> "Day":
        """Gives the day with its head loss in hindsight revised, unless that is None."""
        if head_loss_pct is None:
            return self
        return replace(self, wear=replace(self.wear, head_loss_pct_hindsight=head_loss_pct))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Day) and (self.date, self.row) == (other.date, other.row)
