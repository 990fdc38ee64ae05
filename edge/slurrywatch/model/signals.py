"""The one table of the signals that a pump can have, and what can be wrong with a reading.

To add a signal, add a member to `Signal` and run `make docs dashboards`. Its config key, units, range check, frozen
check, live column and guessing by `init` all follow from its `SignalSpec`.
"""

import re
from dataclasses import replace
from enum import IntEnum, StrEnum
from typing import Any, Self, cast

from slurrywatch.model.signal_spec import LiveColumn, Movement, SignalSpec

_GAUGE_OR_ABSOLUTE = ("pressure", "absolute pressure")
_VACUUM_PA = -1.02e5
_HIGHEST_PA = 3e7
_POINT_NAME = "[A-Za-z0-9][A-Za-z0-9_-]{0,39}"


class Signal(StrEnum):
    """A quantity measured on a pump. Its value is its name in the config, the store and the outputs.

    A named point, such as `Signal("vibration_drive_end")`, is a signal too, though the table does not list it.
    """

    spec: SignalSpec
    family: "Signal"  # The table's row: the signal itself, unless it is a named point.

    def __new__(cls, name: str, *spec: SignalSpec) -> Self:
        """Makes a member. The spec is optional only so that type checkers accept the look-up `Signal("flow")`."""
        signal = str.__new__(cls, name)
        signal._value_ = name
        (signal.spec,) = spec
        signal.family = signal
        return signal

    @classmethod
    def _missing_(cls, value: object) -> "Signal | None":
        """Makes a named point at its first use, as `enum.Flag` makes its combinations."""
        for family in cls:
            if family.spec.has_points and isinstance(value, str) and re.fullmatch(f"{family}_{_POINT_NAME}", value):
                live = family.spec.live
                own = live and live._replace(name=live.name.replace(family, value))
                return _unlisted(value, replace(family.spec, live=own), family)
        return None

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """Pickles and copies by value. Python 3.11.2 would go by the member's name, which a point lacks."""
        return type(self), (self.value,)

    # fmt: off
    FLOW = "flow", SignalSpec(
        "Volume flow through the pump.",
        dimensions=("flow",),
        limits=lambda most: (-most.flow, most.flow),
        movement=Movement.ALWAYS,
        never_negative=True,
        tag_words=r"flow(?:rate)?|caudal|flujo|durchfluss|d[eé]bit|f[it]{1,2}c?",
        tag_priority=-1,
    )
    DISCHARGE_PRESSURE = "discharge_pressure", SignalSpec(
        "Gauge, unless the unit says absolute.",
        dimensions=_GAUGE_OR_ABSOLUTE,
        limits=(_VACUUM_PA, _HIGHEST_PA),
        movement=Movement.ALWAYS,
        live=LiveColumn("discharge_pressure_kpa", "kPa", "Gauge pressure", lambda pa: pa / 1000),
        tag_words=r"press(?:ure)?|pres|presi[oó]n|pression|druck|p[it]{1,2}c?",
    )
    # It has no tag words: `init` takes a pressure whose name says suction.
    SUCTION_PRESSURE = "suction_pressure", SignalSpec(
        "Gauge, unless the unit says absolute.",
        dimensions=_GAUGE_OR_ABSOLUTE,
        limits=(_VACUUM_PA, _HIGHEST_PA),
        movement=Movement.USUALLY,
        live=LiveColumn("suction_pressure_kpa", "kPa", "Gauge pressure", lambda pa: pa / 1000),
    )
    DIFFERENTIAL_PRESSURE = "differential_pressure", SignalSpec(
        "Across the pump. It is used ahead of single gauges.",
        dimensions=("pressure",),
        limits=(-1e6, _HIGHEST_PA),
        movement=Movement.ALWAYS,
        live=LiveColumn("differential_pressure_kpa", "kPa", "As measured", lambda pa: pa / 1000),
        tag_words=r"differential|diff|dp|(?:pd|dp)[it]{1,2}c?",
        tag_priority=1,
    )
    SUMP_LEVEL = "sump_level", SignalSpec(
        "A height above the pump's centre line, or `%` from `suction.level_empty` to `level_full`.",
        dimensions=("length", "share"),
        limits=(-50.0, 300.0),
        movement=Movement.USUALLY,
        live=LiveColumn("sump_level_m", "m", "Above the pump's centre line"),
        tag_words=r"level|lvl|nivel|niveau|f[uü]llstand|l[it]{1,2}c?",
        units_by_range=((25, 110, "%"),),
    )
    DENSITY = "density", SignalSpec(
        "A density, or solids by weight (`%w`) or by volume (`%v`).",
        dimensions=("density", "solids by weight", "solids by volume"),
        limits=lambda most: (most.least_density, most.density),
        movement=Movement.USUALLY,
        tag_words=r"density|dens|densidad|dichte|sg|solids|cw|d[it]{1,2}c?",
        units_by_range=((0.9, 3, "SG"), (900, 3000, "kg/m3")),
    )
    SPEED = "speed", SignalSpec(
        "`rpm`, or the motor's `Hz` or `%` of its rated speed. Its sign does not matter.",
        dimensions=("speed", "frequency", "share"),
        limits=lambda most: (-most.speed, most.speed),
        movement=Movement.OFTEN_SET,
        tag_words=r"speed|spd|frequency|freq|velocidad|drehzahl|vitesse|s[it]{1,2}c?",
        units_by_range=((110, 4000, "rpm"),),
    )
    CURRENT = "current", SignalSpec(
        "Line current, or `%` of the rated current.",
        dimensions=("current", "share"),
        limits=lambda most: (-50.0, most.current),
        movement=Movement.ALWAYS,
        never_negative=True,
        live=LiveColumn("current_a", "A", "As measured"),
        tag_words=r"current|curr|amps?|corriente|strom|i[it]{1,2}",
        units_by_range=((110, 20_000, "A"),),
    )
    VOLTAGE = "voltage", SignalSpec(
        "Line to line, where the current is measured.",
        dimensions=("voltage",),
        limits=(0.0, 2e4),
        movement=Movement.OFTEN_SET,
        live=LiveColumn("voltage_v", "V", "As measured"),
        tag_words=r"voltage|volts?|e[it]{1,2}",
        units_by_range=((1, 20, "kV"), (100, 20_000, "V")),
    )
    POWER = "power", SignalSpec(
        "Electrical power, or `%` of the motor's rated power.",
        dimensions=("power", "share"),
        limits=lambda most: (-5e4, most.power),
        movement=Movement.ALWAYS,
        never_negative=True,
        tag_words=r"power|pwr|potencia|leistung|puissance|j[it]{1,2}",
        units_by_range=((110, 10_000, "kW"),),
    )
    TORQUE = "torque", SignalSpec(
        "At the motor's shaft, or `%` of its rated torque.",
        dimensions=("torque", "share"),
        limits=(-1e6, 5e6),
        movement=Movement.ALWAYS,
        live=LiveColumn("torque_nm", "N·m", "At the motor"),
        tag_words=r"torque",
    )
    CYCLONES_OPEN = "cyclones_open", SignalSpec(
        "How many cyclones take feed.",
        dimensions=("number",),
        limits=(0.0, 200.0),
        movement=Movement.OFTEN_SET,
        live=LiveColumn("cyclones_open", "", "As measured"),
        tag_words=r"(?:hydro)?cyclones|ciclones|zi",
        tag_priority=2,
    )
    GAS_FRACTION = "gas_fraction", SignalSpec(
        "Gas by volume.",
        dimensions=("share",),
        limits=(-0.01, 0.9),
        live=LiveColumn("gas_fraction_pct", "%", "Gas by volume", lambda share: share * 100),
        tag_words=r"gas|gvf|air",
        tag_priority=3,
        units_by_range=((1, 50, "%"),),
    )
    FLOW_QUALITY = "flow_quality", SignalSpec(
        "A sonar meter's quality figure.",
        dimensions=("number", "share"),
        limits=(-100.0, 100.0),
        live=LiveColumn("flow_quality", "", "The sonar meter's own figure"),
        tag_words=r"sonar|flowquality",
        tag_priority=4,
    )
    TEMPERATURE = "temperature", SignalSpec(
        "Of the slurry.",
        dimensions=("temperature",),
        limits=(243.0, 473.0),
        live=LiveColumn("temperature_c", "°C", "Slurry temperature", lambda kelvin: kelvin - 273.15),
        tag_words=r"temp(?:erature|eratura?)?|t[it]{1,2}c?",
    )
    RUNNING = "running", SignalSpec(
        "1 while the motor runs, and 0 while it stands. An export may also say true, on, running and so on.",
        dimensions=("number",),
        limits=(0.0, 1.0),
        movement=Movement.OFTEN_SET,
        tag_words=r"run(?:ning)?|marcha|ligad[oa]",
        tag_priority=-2,
    )
    VIBRATION = "vibration", SignalSpec(
        "Overall velocity, RMS. For several points write `vibration_NAME`, such as `vibration_drive_end`.",
        dimensions=("vibration",),
        limits=(0.0, 0.09),
        movement=Movement.ALWAYS,
        slowness=6,
        has_points=True,
        never_negative=True,
        live=LiveColumn("vibration_mm_s", "mm/s", "A named point is `vibration_NAME_mm_s`", lambda m_s: m_s * 1000),
    )
    BEARING_TEMPERATURE = "bearing_temperature", SignalSpec(
        "For several bearings write `bearing_temperature_NAME`.",
        dimensions=("temperature",),
        limits=(233.0, 473.0),
        movement=Movement.ALWAYS,
        slowness=18,
        has_points=True,
        live=LiveColumn(
            "bearing_temperature_c", "°C", "A named point is `bearing_temperature_NAME_c`", lambda k: k - 273.15
        ),
    )
    GLAND_PRESSURE = "gland_pressure", SignalSpec(
        "Of the seal water at the gland. Gauge, unless the unit says absolute.",
        dimensions=_GAUGE_OR_ABSOLUTE,
        limits=(_VACUUM_PA, _HIGHEST_PA),
        movement=Movement.USUALLY,
        slowness=6,
        fails_to_zero=True,
        live=LiveColumn("gland_pressure_kpa", "kPa", "Gauge pressure", lambda pa: pa / 1000),
    )
    GLAND_FLOW = "gland_flow", SignalSpec(
        "Of the seal water to the gland.",
        dimensions=("flow",),
        limits=(-1e-4, 0.015),
        movement=Movement.USUALLY,
        slowness=6,
        fails_to_zero=True,
        live=LiveColumn("gland_flow_l_min", "l/min", "As measured", lambda m3_s: m3_s * 60_000),
    )
    # fmt: on

    @property
    def is_mechanical(self) -> bool:
        """Tells whether it is of the bearings or the gland, and so has no part in any wear figure."""
        return self.spec.has_points or self in (Signal.GLAND_PRESSURE, Signal.GLAND_FLOW)

    @property
    def label(self) -> str:
        """Gives the name with spaces, for logs and errors."""
        return self.replace("_", " ")


def _unlisted(name: str, spec: SignalSpec, family: Signal | None = None) -> Signal:
    """Makes a signal that `Signal(name)` finds from then on, but that the table does not list."""
    signal = str.__new__(Signal, name)
    signal._name_ = signal._value_ = name
    vars(signal).update(spec=spec, family=family or signal)
    return cast(Signal, Signal._value2member_map_.setdefault(name, signal))


# No instrument gives it. A minute holds it beside its means, since those hide the surging that the polls show.
SWING = _unlisted("swing", SignalSpec("The swing that flow and power share within a minute.", ("number",), (0.0, 1e3)))
SHARED_FLOW = _unlisted(
    "shared_flow", SignalSpec("1 while another pump feeds the flow meter.", ("number",), (0.0, 1.0))
)

# A train with no gauges between its stages is one pump, which holds these of its earlier stages as `stage_1_speed`.
DRIVE_SIGNALS = (Signal.SPEED, Signal.CURRENT, Signal.VOLTAGE, Signal.POWER, Signal.TORQUE, Signal.RUNNING)
MOST_STAGES = 12
STAGE_SIGNALS = {
    _unlisted(f"stage_{number}_{signal}", replace(signal.spec, live=None), signal): number
    for number in range(1, MOST_STAGES)
    for signal in DRIVE_SIGNALS
}


def stage_signal(number: int, signal: Signal) -> Signal:
    """Gives a train's name for a drive signal of one of its earlier stages, which count from 1."""
    return Signal(f"stage_{number}_{signal}")


class Quality(IntEnum):
    """Whether a reading is usable, and if not, why. The numbers are stored, so they never change."""

    GOOD = 0
    STALE = 1  # No new reading since the last one was due.
    OFFLINE = 2  # No connection to the source.
    TIMEOUT = 3  # The device did not answer.
    REFUSED = 4  # The device answered with an error, such as an illegal address or unknown node.
    BAD = 5  # The device or server marked the value bad.
    UNCERTAIN = 6  # The server marked the value uncertain.
    INVALID = 7  # Not a number: NaN, a sentinel, text, or a malformed reply.
    OUT_OF_RANGE = 8  # Past the limits set for the signal.

    @property
    def label(self) -> str:
        """Gives the name that the JSON outputs and the docs use."""
        return self.name.lower()
