"""The signals that a pump can have, and what can be wrong with a reading."""

from enum import IntEnum, StrEnum


class Signal(StrEnum):
    FLOW = "flow"
    DISCHARGE_PRESSURE = "discharge_pressure"
    SUCTION_PRESSURE = "suction_pressure"
    DIFFERENTIAL_PRESSURE = "differential_pressure"
    SUMP_LEVEL = "sump_level"
    DENSITY = "density"
    SPEED = "speed"
    CURRENT = "current"
    VOLTAGE = "voltage"
    POWER = "power"
    TORQUE = "torque"
    CYCLONES_OPEN = "cyclones_open"
    GAS_FRACTION = "gas_fraction"
    FLOW_QUALITY = "flow_quality"
    TEMPERATURE = "temperature"

    @property
    def label(self) -> str:
        return self.replace("_", " ")


class Quality(IntEnum):
    """The numbers are stored, so they never change."""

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
        return self.name.lower()
