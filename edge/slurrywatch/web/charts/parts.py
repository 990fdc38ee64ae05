"""What the charts are made of. No user's text goes into one, since plotly reads tags in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from slurrywatch.model.results import Json

INK, GREY, GRID = "#1d2939", "#667085", "#eaecf0"
BLUE, RED, AMBER, GREEN, VIOLET, TEAL = "#1764ab", "#b42318", "#d9820b", "#12805c", "#7a5af8", "#0e8f9c"


class Key(NamedTuple):
    """An entry of the legend, which is HTML so that it wraps on a phone."""

    label: str
    colour: str
    mark: str  # A line that is solid, dash or dot; or an area, point or diamond.


@dataclass
class Chart:
    title: str
    caption: str
    x_title: str
    y_title: str
    traces: list[Json] = field(default_factory=list)
    shapes: list[Json] = field(default_factory=list)
    keys: list[Key] = field(default_factory=list)
    x: Json = field(default_factory=dict)
    y: Json = field(default_factory=dict)

    @property
    def spec(self) -> Json:
        axis = {"gridcolor": GRID, "zerolinecolor": "#c4cad4", "automargin": True, "exponentformat": "none"}
        axis["separatethousands"] = True
        layout = {
            "xaxis": {**axis, "title": _title(self.x_title), **self.x},
            "yaxis": {**axis, "title": _title(self.y_title), **self.y},
            "shapes": self.shapes,
            "barmode": "relative",
            "bargap": 0.1,
            "hovermode": "x unified" if self.x.get("type") == "date" else "closest",
        }
        return {"data": self.traces, "layout": layout}

    def line(
        self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str, dash: str = "solid", **more: Any
    ) -> None:
        line = {"color": colour, "width": 2, "dash": dash}
        self._add({"mode": "lines", "x": x, "y": y, "line": line, **more}, label)
        self.key(label, colour, dash)

    def area(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        """An outline; None starts another."""
        self._add({"mode": "none", "x": x, "y": y, "fill": "toself", "fillcolor": faint(colour), "hoverinfo": "skip"})
        self.key(label, faint(colour), "area")

    def dots(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        self._add({"mode": "markers", "x": x, "y": y, "marker": {"color": colour, "size": 5, "opacity": 0.7}}, label)
        self.key(label, colour, "point")

    def spot(self, label: str, x: Any, y: Any, colour: str) -> None:
        marker = {"color": colour, "size": 12, "symbol": "diamond", "line": {"color": "#fff", "width": 1.5}}
        self._add({"mode": "markers", "x": [x], "y": [y], "marker": marker}, label)
        self.key(label, colour, "diamond")

    def bars(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        self._add({"type": "bar", "x": x, "y": y, "marker": {"color": colour, "line": {"width": 0}}}, label)
        self.key(label, colour, "area")

    def level(self, label: str, y: float, colour: str) -> None:
        line = {"color": colour, "width": 1.5}
        self.shapes.append({"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line})
        self.key(label, colour, "solid")

    def mark(self, label: str, x: Any, colour: str) -> None:
        line = {"color": colour, "width": 1.5, "dash": "dot"}
        self.shapes.append({"type": "line", "yref": "paper", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": line})
        self.key(label, colour, "dot")

    def span(self, label: str, start: Any, end: Any, colour: str) -> None:
        fill = faint(colour, 0.22 if colour == VIOLET else 0.11)
        style = {"fillcolor": fill, "line": {"width": 0}, "layer": "below"}
        self.shapes.append({"type": "rect", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1, **style})
        self.key(label, fill, "area")

    def key(self, label: str, colour: str, mark: str) -> None:
        if label and all(label != key.label for key in self.keys):
            self.keys.append(Key(label, colour, mark))

    def _add(self, trace: Json, name: str = "") -> None:
        self.traces.append({"type": "scatter", "name": name, **trace})


def _title(text: str) -> Json:
    return {"text": text, "standoff": 8} if text else {}


def faint(colour: str, opacity: float = 0.17) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
