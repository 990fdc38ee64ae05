"""The settings that steer filtering and the wear estimate."""

import math
from dataclasses import dataclass
from enum import StrEnum

from slurrywatch.condition.samples import MINUTE


class Method(StrEnum):
    TREND = "trend"
    PAPER = "paper"


@dataclass(frozen=True)
class FilterLimits:
    settle_time: int = 15 * MINUTE
    frozen_time: int = 20 * MINUTE
    max_gas_fraction: float = 0.02
    min_flow_quality: float = 0.2


@dataclass(frozen=True)
class WearSettings:
    method: Method = Method.TREND
    baseline_days: int = 7
    head_loss_limit: float = 0.10
    lead_days: float = 21.0
    max_speed: float = math.nan  # Of the pump, in rad/s.
    attainable_efficiency: float = math.nan
    energy_price: float = math.nan  # Per kWh.
    rebuild_cost: float = math.nan
    currency: str = ""
