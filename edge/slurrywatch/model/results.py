"""What the engine gives out: a pump's days and events."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from slurrywatch.model.days import Day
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
    """Days, oldest first, and the events that began, changed or ended during them."""

    days: list[Day] = field(default_factory=list)
    _events: dict[EventKey, Event] = field(default_factory=dict)

    @property
    def events(self) -> list[Event]:
        """Gives the latest form of each event, in order of their start."""
        return [self._events[key] for key in sorted(self._events)]

    def add_events(self, events: Iterable[Event]) -> None:
        """Adds events. Each replaces an earlier form of itself."""
        self._events.update((event.key, event) for event in events)

    def extend(self, later: "Results") -> None:
        """Appends the results of later days."""
        self.days += later.days
        self.add_events(later.events)
