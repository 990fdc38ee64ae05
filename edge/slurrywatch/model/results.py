"""What the engine gives out: a pump's days and events."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import Any, TypeAlias

import numpy as np

from slurrywatch.model.days import Day
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import Event, EventKey

Json: TypeAlias = dict[str, Any]


def two_figures(value: float) -> float:
    """Rounds to two significant figures, which is all that is known of energy lost or its cost."""
    return float(f"{value:.2g}")


def plain_json(tree: Json) -> Json:
    """Makes a tree fit for JSON: arrays become lists, and numbers get six figures, or are None if not finite."""

    def plain(node: Any) -> Any:
        if isinstance(node, float):
            return float(f"{node:.6g}") if math.isfinite(node) else None
        if isinstance(node, dict):
            return {key: plain(value) for key, value in node.items()}
        if isinstance(node, list | tuple | np.ndarray):
            return [plain(item) for item in (node.tolist() if isinstance(node, np.ndarray) else node)]
        return node

    return dict(plain(tree))


@dataclass
class Results:
    """One pump's days, oldest first, and what began, changed or was withdrawn during them.

    `hindsight` holds the revised head loss, in percent, of days that were given before these.
    """

    days: list[Day] = field(default_factory=list)
    hindsight: dict[date, Estimate] = field(default_factory=dict)
    withdrawn: set[EventKey] = field(default_factory=set)
    _events: dict[EventKey, Event] = field(default_factory=dict)

    @property
    def events(self) -> list[Event]:
        """Gives the latest form of each event, in order of their start."""
        return [self._events[key] for key in sorted(self._events)]

    def add_events(self, events: Iterable[Event]) -> None:
        """Adds events. Each replaces an earlier form of itself."""
        for event in events:
            self._events[event.key] = event
            self.withdrawn.discard(event.key)

    def withdraw(self, keys: Iterable[EventKey]) -> None:
        """Takes back events that later days have overturned."""
        for key in keys:
            self._events.pop(key, None)
            self.withdrawn.add(key)

    def extend(self, later: "Results") -> None:
        """Appends the results of later days, and makes the revisions that they hold."""
        self.days += later.days
        self.withdraw(later.withdrawn)
        self.add_events(later.events)
        if later.hindsight:
            self.hindsight |= later.hindsight
            self.days = [day.with_hindsight(self.hindsight.pop(day.date, None)) for day in self.days]
