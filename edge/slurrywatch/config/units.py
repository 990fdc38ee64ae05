"""The units that a config may use, by what they measure.

A table rather than a general unit library: plant units such as `%w`, `psia` and `SG` need their own
rules anyway, and an error can list exactly what fits the key.
"""

import difflib
import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache

from slurrywatch.errors import UserError
from slurrywatch.physics.base import GRAVITY, RPM, Value

_INCH, _FOOT, _POUND = 0.0254, 0.3048, 0.45359237
_GALLON, _PSI = 231 * _INCH**3, _POUND * GRAVITY / _INCH**2


@dataclass(frozen=True)
class Unit:
    """A unit, by which SI = value × factor + offset."""

    name: str
    dimension: str
    factor: float
    offset: float = 0.0

    def to_si(self, value: Value) -> Value:
        """Converts a value in this unit to SI."""
        return value * self.factor + self.offset

    def from_si(self, value: Value) -> Value:
        """Converts a value in SI to this unit."""
        return (value - self.offset) / self.factor


# Each entry is the usual name, then other spellings, separated by "|".
_FACTORS: dict[str, dict[str, float]] = {
    "length": {
        "m|meter|meters|metre|metres": 1,
        "mm": 1e-3,
        "cm": 1e-2,
        "km": 1e3,
        "um|micron|microns": 1e-6,
        "ft|foot|feet": _FOOT,
        "in|inch|inches": _INCH,
    },
    "flow": {
        "m3/h|m3/hr|m3/hour|m3h|cmh": 1 / 3600,
        "l/s|l/sec|lps": 1e-3,
        "gpm|usgpm|gal/min": _GALLON / 60,
        "m3/s": 1,
        "m3/min": 1 / 60,
        "m3/d|m3/day": 1 / 86400,
        "l/min|lpm": 1e-3 / 60,
        "l/h": 1e-3 / 3600,
        "igpm": 4.54609e-3 / 60,
        "mgd": 1e6 * _GALLON / 86400,
        "ft3/s|cfs": _FOOT**3,
        "ft3/min|cfm": _FOOT**3 / 60,
    },
    "pressure": {
        "kPa|kPag": 1e3,
        "bar|barg": 1e5,
        "psi|psig|psid": _PSI,
        "Pa": 1,
        "MPa|MPag": 1e6,
        "mbar|hPa": 100,
        "kgf/cm2|kg/cm2": GRAVITY * 1e4,
        "mH2O|mWC": GRAVITY * 1e3,
        "mmH2O": GRAVITY,
        "ftH2O": GRAVITY * 1e3 * _FOOT,
        "inH2O|inWC": GRAVITY * 1e3 * _INCH,
        "inHg": 3386.389,
    },
    "absolute pressure": {"kPaa|kPaabs": 1e3, "bara|barabs": 1e5, "psia|psiabs": _PSI, "MPaa|MPaabs": 1e6},
    "density": {
        "kg/m3|g/l": 1,
        "SG": 1000,
        "t/m3|g/cm3|kg/l|g/ml|g/cc": 1000,
        "lb/ft3": _POUND / _FOOT**3,
        "lb/gal|ppg": _POUND / _GALLON,
    },
    "solids by weight": {"%w|%wt|wt%|%w/w|%Cw": 0.01},
    "solids by volume": {"%v|%vol|vol%|%v/v|%Cv": 0.01},
    "speed": {"rpm|r/min|1/min|rev/min|U/min|tr/min": RPM, "rad/s": 1},
    "frequency": {"Hz": 1},
    "share": {"%|percent|pct": 0.01, "fraction": 1},
    "current": {"A|amp|amps": 1, "kA": 1e3},
    "voltage": {"V|volt|volts": 1, "kV": 1e3},
    "power": {"kW": 1e3, "hp|bhp": 550 * _FOOT * _POUND * GRAVITY, "W": 1, "MW": 1e6},
    "torque": {"Nm": 1, "kNm": 1e3, "lbf ft|lb ft|ft lb|ft lbf": _POUND * GRAVITY * _FOOT},
    "temperature": {"degC|C": 1, "degF|F": 5 / 9, "K": 1},
    "time": {
        "s|sec|second|seconds": 1,
        "min|minute|minutes": 60,
        "h|hr|hour|hours": 3600,
        "d|day|days": 86400,
        "ms": 1e-3,
        "weeks|week": 7 * 86400,
        "years|year": 365.25 * 86400,
    },
    "viscosity": {"mPa s|cP": 1e-3, "Pa s": 1},
    "velocity": {"m/s": 1, "ft/s|fps": _FOOT},
    "vibration": {"mm/s|mm/sec": 1e-3, "in/s|ips|in/sec": _FOOT / 12, "m/s": 1},
    "mass flow": {"t/h|tph": 1 / 3.6, "kg/s": 1, "ston/h|stph": 2000 * _POUND / 3600},
    "angle": {"deg|degrees": math.pi / 180, "rad": 1},
    "data size": {"MB": 1e6, "GB": 1e9, "kB": 1e3, "MiB": 2**20, "GiB": 2**30},
    "number": {"|count": 1},
}
_OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_TIDY = str.maketrans({"³": "3", "²": "2", "µ": "u", "μ": "u", "°": "deg"} | dict.fromkeys(" \u00a0^·*.-_()"))
# Russian and Chinese symbols, on either side of a slash.
_IN_LATIN = dict(
    pair.split("=")
    for pair in re.findall(
        r"\S+",
        "м=m мм=mm м3=m3 см2=cm2 см3=cm3 л=l ч=h час=h с=s мин=min об=r г=g кг=kg кгс=kgf т=t па=pa кпа=kpa мпа=mpa "
        "бар=bar гц=hz а=a в=v кв=kv квт=kw нм=nm degс=degc 米=m 立方米=m3 升=l 时=h 小时=h 秒=s 分=min 分钟=min 转=r "
        "千帕=kpa 兆帕=mpa 赫兹=hz 安=a 伏=v 千瓦=kw",
    )
)
_QUANTITY = re.compile(r"\s*([-+]?(?:\d{1,3}(?:,\d{3})+\.\d+|\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)


def _spelling(text: str) -> str:
    spelling = text.translate(_TIDY).lower()
    return spelling if spelling.isascii() else "/".join(_IN_LATIN.get(part, part) for part in spelling.split("/"))


@cache
def _units(dimension: str) -> dict[str, Unit]:
    table: dict[str, Unit] = {}
    for spellings, factor in _FACTORS[dimension].items():
        name = spellings.split("|")[0]
        unit = Unit(name, dimension, factor, _OFFSETS.get(name, 0.0))
        table |= {_spelling(spelling): unit for spelling in spellings.split("|")}
    return table


def unit_names(*dimensions: str) -> list[str]:
    """Lists the usual name of each unit of these dimensions."""
    return [spellings.split("|")[0] for dimension in dimensions for spellings in _FACTORS[dimension]]


def is_unit(text: str) -> bool:
    """Says whether the text spells a unit of any dimension."""
    spelling = _spelling(text[:50])
    return bool(spelling) and any(spelling in _units(dimension) for dimension in _FACTORS)


def any_unit(text: str) -> Unit:
    """Finds a unit of any dimension, as `find_unit` does."""
    return find_unit(text, *_FACTORS)


@lru_cache(maxsize=256)  # Live readings are converted again and again.
def find_unit(text: str, *dimensions: str) -> Unit:
    """Finds a unit among these dimensions, whatever its case and spacing. Raises ValueError with the likely fix."""
    spelling = _spelling(text)
    for dimension in dimensions:
        if spelling in _units(dimension):
            return _units(dimension)[spelling]
    advice = _advice(dimensions)
    if not spelling:
        raise ValueError(f"the unit is missing; {advice}")
    other = next((dimension for dimension in _FACTORS if spelling in _units(dimension)), None)
    if other:
        raise ValueError(f'"{text}" is a unit of {other}, not of {dimensions[0]}; {advice}')
    allowed = {key: unit for dimension in dimensions for key, unit in _units(dimension).items()}
    close = difflib.get_close_matches(spelling, allowed, n=1)
    guess = f' (did you mean "{allowed[close[0]].name}"?)' if close else ""
    raise ValueError(f'unknown unit "{text}"{guess}; {advice}')


def _advice(dimensions: tuple[str, ...]) -> str:
    choices = ", ".join(filter(None, unit_names(*dimensions)))
    return f"use one of {choices}" if choices else "leave the unit out"


def split_quantity(text: object, *dimensions: str) -> tuple[float, Unit]:
    """Splits a string such as "54 in" into its number and unit. Raises ValueError with the likely fix."""
    if isinstance(text, int | float) and not isinstance(text, bool):
        if "number" not in dimensions:
            raise ValueError(f'a quantity needs its unit, in quotes: "{text} UNIT"; {_advice(dimensions)}')
        text = str(text)
    if text == "":
        raise ValueError(f"is not filled in; write a number and its unit; {_advice(dimensions)}")
    match = _QUANTITY.fullmatch(text) if isinstance(text, str) and len(text) < 100 else None
    if not match:
        raise ValueError(f"expected a number and its unit; {_advice(dimensions)}")
    if match[2].startswith(","):
        raise ValueError(f'"{text}" has a comma; write numbers with a decimal point and no thousands separator')
    number = float(match[1].replace(",", ""))
    if not abs(number) < 1e15:
        raise ValueError(f'"{text}" is too large')
    return number, find_unit(match[2], *dimensions)


def parse_quantity(text: object, dimension: str) -> float:
    """Reads a string such as "54 in" into SI units. Raises ValueError with the likely fix."""
    number, unit = split_quantity(text, dimension)
    return float(unit.to_si(number))


def positive_quantity(option: str, text: str, dimension: str) -> float:
    """Reads the value of a command's option into SI units. Raises `UserError` unless it is above zero."""
    try:
        value = parse_quantity(text, dimension)
    except ValueError as error:
        raise UserError(f"{option}: {error}") from None
    if value <= 0:
        raise UserError(f"{option}: must be above zero")
    return value
