"""What a simulated pump is, and what happens to it. SI units; days count from the start of the run."""

from dataclasses import dataclass
from typing import Literal

DAY_SECONDS = 86400.0
GRAVITY = 9.81  # m/s²
QUARTER_PI = 0.7854
# Every motor's nameplate.
VOLTAGE = 690.0
POWER_FACTOR = 0.87
MOTOR_EFFICIENCY = 0.955
# Every sump's level at 0 and at 100 %, in m above the pump.
SUMP_EMPTY = 1.5
SUMP_FULL = 4.5


@dataclass(frozen=True)
class Repair:
    """A stop on a set day that renews the impeller, the clearance, or both."""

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
class Drift:
    """An instrument's gain changes by this share every 30 days."""

    signal: str
    per_month: float


@dataclass(frozen=True)
class Damage:
    """The impeller loses this share of its head at once, until it is renewed."""

    day: float
    loss: float


@dataclass(frozen=True)
class Failure:
    """A bearing or the gland fails: its signal changes by `size` in `days`, and goes on so until it is mended.

    `size` is in mm/s, K or kPa, or for the gland's flow a share. With no `days` it is a step.
    """

    signal: str
    start: float
    size: float
    days: float = 0.0
    power: float = 1.0  # Of the time since it began; above 1 it speeds up.
    end: float = 1e6


@dataclass(frozen=True)
class Upset:
    """A spell in which flow swings or falls by the share `size`. Cavitation shows only on a suction gauge."""

    kind: Literal["surging", "air", "cavitation", "sanding"]
    start: float
    end: float
    size: float = 0.2
    period: float = 25.0  # Of surging, in seconds.


@dataclass(frozen=True)
class PumpSpec:
    """One pump with its system, slurry and instruments. The defaults give a kind plant."""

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
    pipe_velocity: float = 3.3  # At the BEP flow.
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
    # Lives.
    wear_law: Literal["steady", "speeding", "slowing", "stairs"] = "steady"
    rebuild_at: tuple[float, float] | None = None  # Each life ends soon after a share of head lost in this range.
    life_spread: float = 0.0  # Standard deviation of the logarithm of each life's wear rate.
    parts_spread: float = 0.0  # Standard deviation of a rebuilt pump's head, as a share.
    adjust_every: float = 0.0  # Running days between clearance adjustments, made without a stop; 0 is never.
    damage: tuple[Damage, ...] = ()
    # What comes and goes, and is not wear.
    ore_swing: float = 0.0  # Standard deviation of the ore's effect on a day's head and efficiency, as a share.
    froth_per_month: float = 0.0  # Spells of 3 hours to 3 days.
    froth_gas: float = 0.04  # Air by volume in a usual spell.
    fouling_rate: float = 0.0  # Share of head lost per day since the last start.
    fouling_limit: float = 0.08
    cyclone_switching: float = 0.0  # Standard deviation of the cyclones opened beyond what the feed asks for.
    cyclone_scatter: float = 0.0  # Above 0, their pressure scatters by this share and no longer follows flow².
    flush_minutes: float = 0.0  # Of running on clear water, before and after each stop.
    # The rest of the pump.
    bearings: tuple[str, ...] = ()  # Their names. Each has a vibration and a temperature signal.
    gland: bool = False  # Whether its water's pressure and flow are measured.
    failures: tuple[Failure, ...] = ()
    upsets: tuple[Upset, ...] = ()
    # The instruments and the record.
    meter_wander: float = 0.0  # Standard deviation of a gain error that lasts for days; a third of it for density.
    drifts: tuple[Drift, ...] = ()
    without: tuple[str, ...] = ()  # Signals that have no instrument, such as "density" or "cyclones_open".
    gauge_height_error: float = 0.0  # Metres that the config adds to the discharge gauge's true height.
    hours_recorded: float = 24.0  # Below 24, the history holds about this many hours, on most days.

    @property
    def pipe_diameter(self) -> float:
        """Gives the bore in m, sized for `pipe_velocity`."""
        return round(float((self.flow / self.pipe_velocity / QUARTER_PI) ** 0.5), 2)

    @property
    def pipe_area(self) -> float:
        """Gives the bore's area in m²."""
        return QUARTER_PI * self.pipe_diameter**2

    @property
    def density(self) -> float:
        """Gives the usual slurry's density in kg/m³."""
        return 1000 + self.solids * (self.solids_density - 1000)

    @property
    def rated_power(self) -> float:
        """Gives the motor's rating in W: 1.75 times the shaft power at the BEP."""
        return round(1.75 * self.density * GRAVITY * self.flow * self.head / self.efficiency, -4)

    @property
    def rated_rpm(self) -> float:
        """Gives the pump's highest speed."""
        return round(self.rpm * 1.2) if self.vfd else self.rpm

    @property
    def rated_current(self) -> float:
        """Gives the motor's full-load current in A."""
        return round(self.rated_power / (1.732 * VOLTAGE * POWER_FACTOR * MOTOR_EFFICIENCY), 1)


@dataclass(frozen=True)
class Line:
    """Pumps on one pipe, which take turns as duty and standby or are the stages of a train, first stage first.

    The first pump's spec gives the system, the duty, the stops, the ore and the record. A fault or drift in any
    pump's spec is one of the instrument that it reads, and so reaches every pump that shares it.
    """

    pumps: tuple[PumpSpec, ...]
    arrangement: Literal["standby", "series"] = "series"
    turn_days: float = 14.0  # The usual length of a turn on duty.

    def __post_init__(self) -> None:
        for name in ("system", "flow", "solids", "solids_density", "without"):
            if len({getattr(pump, name) for pump in self.pumps}) != 1:
                raise ValueError(f"The pumps of a line need the same `{name}`.")
        if self.arrangement == "series" and len(self.pumps) > 1 and self.pumps[0].system != "pipeline":
            raise ValueError('The stages of a train need `system="pipeline"`.')
