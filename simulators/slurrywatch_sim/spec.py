"""What a simulated pump is, and what happens to it. SI units; days count from the start of the run."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Repair:
    day: float
    kind: Literal["overhaul", "impeller", "clearance"]
    hours: float = 10.0


@dataclass(frozen=True)
class Fault:
    """An instrument reads `gain` times the truth, stands still, or gives nothing."""

    signal: str
    start: float
    end: float
    gain: float = 1.0
    kind: Literal["bias", "frozen", "missing"] = "bias"


@dataclass(frozen=True)
class PumpSpec:
    id: str = "P-101"
    system: Literal["cyclones", "pipeline"] = "cyclones"
    # The new pump on water, at its best efficiency point.
    diameter: float = 1.2
    rpm: float = 340.0
    flow: float = 0.7
    head: float = 23.0
    efficiency: float = 0.79
    shutoff_head: float = 1.22  # Over the BEP head.
    head_slope: float = 0.05  # Of the head curve at shut-off; above zero the curve droops.
    peak_sharpness: float = 0.7
    curve_known: bool = True
    # The slurry.
    solids_density: float = 2700.0
    d50_mm: float = 0.25
    solids: float = 0.32  # By volume.
    solids_effect: float = 0.25  # Head and efficiency lost per unit of that.
    ore_change: tuple[float, float] = (0.0, 0.0)  # From this day on, this much more solids.
    # The duty.
    duty: float = 0.92  # Usual flow over BEP flow.
    feed_swing: float = 0.06
    static_share: float = 0.55
    vfd: bool = True
    meter: Literal["motor_current", "supply_current", "power", "none"] = "motor_current"
    no_load_share: float = 0.33
    # What goes wrong.
    wear_rate: float = 0.0006  # Share of head per day at the usual duty.
    clearance_share: float = 0.3  # Of that wear.
    wear_change: tuple[float, float] = (0.0, 1.0)  # From this day on, this many times the rate.
    initial_wear: float = 0.0
    stops_per_week: float = 0.7
    repairs: tuple[Repair, ...] = ()
    faults: tuple[Fault, ...] = ()
    noise: float = 1.0

    @property
    def pipe_diameter(self) -> float:
        """Sized for 3.3 m/s."""
        return round(float((self.flow / 3.3 / 0.7854) ** 0.5), 2)

    @property
    def rated_power(self) -> float:
        density = 1000 + self.solids * (self.solids_density - 1000)
        return round(1.75 * density * 9.81 * self.flow * self.head / self.efficiency, -4)

    @property
    def rated_rpm(self) -> float:
        return round(self.rpm * 1.2) if self.vfd else self.rpm

    @property
    def rated_current(self) -> float:
        return round(self.rated_power / (1.732 * VOLTAGE * POWER_FACTOR * MOTOR_EFFICIENCY), 1)


VOLTAGE, POWER_FACTOR, MOTOR_EFFICIENCY = 690.0, 0.87, 0.955
SUMP_EMPTY, SUMP_FULL = 1.5, 4.5
