"""The results of each step of the what-if. A field's name is its key in `duty --json`; NaN or None is unknown."""

import math
from dataclasses import dataclass

from slurrywatch.model.messages import Message
from slurrywatch.model.slurry import DepositionModel, DeratingModel, FrictionModel


@dataclass(frozen=True)
class SlurryStep:
    """The slurry's densities, concentrations and particles."""

    slurry_sg: float
    slurry_type: str | None
    liquid_sg: float
    solids_sg: float = math.nan
    solids_by_volume_pct: float = math.nan
    solids_by_weight_pct: float = math.nan
    solids_t_h: float = math.nan
    d50_mm: float = math.nan
    d85_mm: float = math.nan
    fines_pct: float = math.nan
    terminal_velocity_m_s: float = math.nan
    drag_coefficient: float = math.nan


@dataclass(frozen=True)
class DepositionByModel:
    """One model's deposition velocity, or the config keys that it lacks."""

    deposition_velocity_m_s: float
    missing: list[str]


@dataclass(frozen=True)
class DepositionStep:
    """The velocity in the pipe, against the deposition velocity."""

    velocity_m_s: float
    deposition_model: DepositionModel | None
    deposition_velocity_m_s: float
    deposition_margin_pct: float
    deposition_models: dict[DepositionModel, DepositionByModel]


@dataclass(frozen=True)
class FrictionByModel:
    """The line's friction by one model."""

    friction_head_m: float


@dataclass(frozen=True)
class SystemStep:
    """The head that the pipeline asks for."""

    static_head_m: float
    pressure_head_m: float
    friction_head_m: float
    system_head_m: float
    friction_model: FrictionModel | None
    friction_models: dict[FrictionModel, FrictionByModel]


@dataclass(frozen=True)
class ViscosityStep:
    """What the viscous correction starts from."""

    passage_width_mm: float
    passage_reynolds: float
    passage_flow: str | None
    shear_rate_per_s: float
    viscosity_mpa_s: float
    viscous_parameter: float


@dataclass(frozen=True)
class DeratingByModel:
    """One model's derating on its own. `share_in_use` is how much of it is in the pump's derating, from 0 to 1."""

    head_ratio: float
    efficiency_ratio: float
    head_m: float
    share_in_use: float
    missing: list[str]
    notes: list[Message]


@dataclass(frozen=True)
class DeratingStep:
    """The head and efficiency that the solids cost."""

    derating_model: DeratingModel | None
    head_ratio: float
    efficiency_ratio: float
    equivalent_water_head_m: float
    derating_models: dict[DeratingModel, DeratingByModel]


@dataclass(frozen=True)
class PumpStep:
    """The pump's head and efficiency, and where its curve meets the system's."""

    water_head_m: float
    head_m: float
    efficiency_pct: float
    flow_pct_of_bep: float
    operating_flow_m3_h: float
    operating_head_m: float
    speed_needed_rpm: float


@dataclass(frozen=True)
class PowerStep:
    """The shaft power, and the motor's load and margin."""

    water_power_kw: float
    shaft_power_kw: float
    peak_shaft_power_kw: float
    motor_needed_kw: float
    motor_load_pct: float
    motor_margin_pct: float


@dataclass(frozen=True)
class NpshStep:
    """The NPSH that is available and required."""

    npsh_available_m: float
    npsh_required_m: float
    npsh_margin_m: float


@dataclass(frozen=True)
class ImpellerFigures:
    """An impeller's size and the velocities in it."""

    impeller_diameter_mm: float
    tip_speed_m_s: float
    inlet_relative_m_s: float
    exit_relative_m_s: float
    exit_absolute_m_s: float


@dataclass(frozen=True)
class Versus(ImpellerFigures):
    """Another speed or impeller. Each of `erosion_ratios` is its erosion over this duty's, at one place."""

    speed_rpm: float
    head_m: float
    equal_head: bool
    erosion_ratios: dict[str, float]


@dataclass(frozen=True)
class ErosionStep(ImpellerFigures):
    """The velocities in the pump's impeller, and its rate of erosion."""

    erosion_rate: float
    versus: Versus | None


@dataclass(frozen=True)
class Steps:
    """Every step for one duty."""

    slurry: SlurryStep
    deposition: DepositionStep
    system: SystemStep
    viscosity: ViscosityStep
    derating: DeratingStep
    pump: PumpStep
    power: PowerStep
    npsh: NpshStep
    erosion: ErosionStep
