"""What the engine gives out: a pump's days and events."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from slurrywatch.model.days import Day
from slurrywatch.model.events import Event

Json: TypeAlias = dict[str, Any]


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
