"""What the engine gives out, and what it is told about work on the pump."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from enum import StrEnum
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Values: TypeAlias = dict[str, float | str]
Json: TypeAlias = dict[str, Any]


class Column(NamedTuple):
    """One name in `daily.csv`, the store, InfluxDB and the docs."""

    name: str
    unit: str
    meaning: str


def with_interval(name: str, unit: str, meaning: str) -> tuple[Column, ...]:
    bounds = (Column(f"{name}_{end}", unit, f"95 % interval, {end} end") for end in ("low", "high"))
    return (Column(name, unit, meaning), *bounds)


def interval(name: str, value: float, half_width: float) -> Values:
    return {name: value, f"{name}_low": value - half_width, f"{name}_high": value + half_width}


def known(values: Values) -> Values:
    """Drops what is not finite, and rounds away digits that differ between processors."""
    return {
        name: value if isinstance(value, str) else float(f"{value:.6g}") + 0.0
        for name, value in values.items()
        if isinstance(value, str) or math.isfinite(value)
    }


def two_figures(value: float) -> float:
    """All that is known of energy lost, or its cost."""
    return float(f"{value:.2g}")


def plain_json(tree: Json) -> Json:
    """Arrays become lists, and numbers that are not finite become null."""

    def plain(node: Any) -> Any:
        if isinstance(node, float):
            return float(f"{node:.6g}") if math.isfinite(node) else None
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items()}
        if isinstance(node, list | tuple | np.ndarray):
            return [plain(item) for item in (node.tolist() if isinstance(node, np.ndarray) else node)]
        return node

    return dict(plain(tree))


@dataclass(frozen=True)
class Day:
    """One local day of one pump. An unknown value is absent."""

    date: date
    values: Values

    @property
    def has_data(self) -> bool:
        """Days without data still say how many samples each filter removed."""
        return "flow_m3_h" in self.values

    def number(self, name: str) -> float:
        """NaN when unknown."""
        return float(self.values.get(name, math.nan))


class EventKind(StrEnum):
    MAINTENANCE = "maintenance"
    INSTRUMENT_FAULT = "instrument_fault"
    SIGNAL_LOST = "signal_lost"
    SUDDEN_LOSS = "sudden_loss"
    WEAR_WARNING = "wear_warning"
    WEAR_LIMIT = "wear_limit"


@dataclass(frozen=True)
class Event:
    """Times in ms since 1970 UTC. It is given out again, under the same key, when it changes or ends."""

    kind: EventKind
    start: int
    end: int | None
    message: str
    signal: str = ""

    @property
    def key(self) -> tuple[int, str, str]:
        return self.start, self.kind, self.signal


class WorkKind(StrEnum):
    OVERHAUL = "overhaul"
    IMPELLER = "impeller"
    CLEARANCE = "clearance"
    RECALIBRATION = "recalibration"


@dataclass(frozen=True)
class Work:
    """An entry of the maintenance log. `signal` names the instrument that was recalibrated."""

    time: int
    kind: WorkKind
    signal: str = ""
    note: str = ""
    by: str = ""


@dataclass
class Results:
    days: list[Day] = field(default_factory=list)
    _events: dict[tuple[int, str, str], Event] = field(default_factory=dict)

    @property
    def events(self) -> list[Event]:
        """The latest form of each, by start."""
        return [self._events[key] for key in sorted(self._events)]

    def add_events(self, events: Iterable[Event]) -> None:
        self._events.update((event.key, event) for event in events)

    def extend(self, later: "Results") -> None:
        self.days += later.days
        self.add_events(later.events)
