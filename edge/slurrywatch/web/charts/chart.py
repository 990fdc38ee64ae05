"""What every chart is made of. No user's text goes into one, since plotly reads tags in it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from slurrywatch.model.results import Json
from slurrywatch.model.time import DurationMs
from slurrywatch.physics.base import Array
from slurrywatch.text.formats import conventions
from slurrywatch.text.language import ENGLISH, N_, current_language, gettext

# The colours are those of style.css, which has a light and a dark set.
INK = "var(--ink)"
GREY = "var(--grey)"
LIGHT_GREY = "var(--light-grey)"
BLUE = "var(--blue)"
RED = "var(--red)"
AMBER = "var(--amber)"
GREEN = "var(--green)"
VIOLET = "var(--violet)"
TEAL = "var(--teal)"
_CARD = "var(--card)"

_AXIS = {
    "gridcolor": "var(--rule)",
    "zerolinecolor": LIGHT_GREY,
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
}


class Mark(Enum):
    """What a large point means. Each meaning has a shape of its own, and the same colour in every chart."""

    DUTY = "diamond", INK
    BEP = "star", GREEN
    LIMIT_REACHED = "line-ns", AMBER


class LegendEntry(NamedTuple):
    """One entry of a legend. Legends are HTML and not plotly's own, so that they wrap on a phone."""

    label: str
    colour: str
    symbol: str  # A line that is solid, dash or dot; or an area, a point or a `Mark`'s shape.


@dataclass
class Chart:
    """A chart being drawn. Each method adds something, and puts its label in the legend unless that is empty."""

    title: str
    caption: str
    x_title: str
    y_title: str
    traces: list[Json] = field(default_factory=list)
    shapes: list[Json] = field(default_factory=list)
    legend: list[LegendEntry] = field(default_factory=list)
    x_axis: Json = field(default_factory=dict)  # plotly's settings, beyond those that all axes share.
    y_axis: Json = field(default_factory=dict)

    @property
    def spec(self) -> Json:
        """Gives the figure as plotly.js takes it."""
        layout = {
            "xaxis": {**_AXIS, "title": _axis_title(self.x_title), **self.x_axis},
            "yaxis": {**_AXIS, "title": _axis_title(self.y_title), **self.y_axis},
            "shapes": self.shapes,
            "paper_bgcolor": _CARD,
            "plot_bgcolor": _CARD,
            "hoverlabel": {"bgcolor": _CARD, "bordercolor": LIGHT_GREY, "font": {"color": INK}},
            "barmode": "relative",
            "bargap": 0.1,
            "hovermode": "x unified" if self.x_axis.get("type") == "date" else "closest",
        }
        return {"data": self.traces, "layout": layout, "config": _local_config()}

    def line(
        self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str, dash: str = "solid", **settings: Any
    ) -> None:
        """Adds a line, which breaks at each None. `settings` are plotly's, for the trace."""
        line = {"color": colour, "width": 2, "dash": dash}
        self._add_trace({"mode": "lines", "x": x, "y": y, "line": line, **settings}, label)
        self._add_to_legend(label, colour, dash)

    def even_line(self, label: str, start: str, step: DurationMs, y: Sequence[float | None], colour: str) -> None:
        """Adds a line of values that are evenly spaced in time, which spares the bytes of a time for each."""
        style = {"mode": "lines+markers", "line": {"color": colour, "width": 1.5}, "marker": {"size": 2.5}}
        self._add_trace({"x0": start, "dx": step, "y": y, **style}, label)
        self._add_to_legend(label, colour, "solid")

    def area(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        """Adds a faint area inside an outline. None starts another outline."""
        fill = _translucent(colour, 0.17)
        self._add_trace({"mode": "none", "x": x, "y": y, "fill": "toself", "fillcolor": fill, "hoverinfo": "skip"})
        self._add_to_legend(label, fill, "area")

    def dots(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        """Adds a cloud of small points."""
        marker = {"color": colour, "size": 5, "opacity": 0.7}
        self._add_trace({"mode": "markers", "x": x, "y": y, "marker": marker}, label)
        self._add_to_legend(label, colour, "point")

    def mark(self, label: str, x: Any, y: Any, mark: Mark, **settings: Any) -> None:
        """Adds one large point. `settings` are plotly's, for the trace."""
        symbol, colour = mark.value
        edge = {"color": colour, "width": 3} if mark is Mark.LIMIT_REACHED else {"color": _CARD, "width": 1}
        marker = {"color": colour, "size": 14, "symbol": symbol, "line": edge}
        self._add_trace({"mode": "markers", "x": [x], "y": [y], "marker": marker, **settings}, label)
        self._add_to_legend(label, colour, symbol)

    def bars(self, label: str, x: Sequence[Any], y: Sequence[Any], colour: str) -> None:
        """Adds bars, stacked on those already there."""
        self._add_trace({"type": "bar", "x": x, "y": y, "marker": {"color": colour, "line": {"width": 0}}}, label)
        self._add_to_legend(label, colour, "area")

    def horizontal_line(self, label: str, y: float, colour: str) -> None:
        """Adds a solid line across the whole width."""
        line = {"color": colour, "width": 1.5}
        self.shapes.append({"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y, "line": line})
        self._add_to_legend(label, colour, "solid")

    def vertical_line(self, label: str, x: Any, colour: str, dash: str) -> None:
        """Adds a line over the whole height."""
        line = {"color": colour, "width": 1.5, "dash": dash}
        self.shapes.append({"type": "line", "yref": "paper", "x0": x, "x1": x, "y0": 0, "y1": 1, "line": line})
        self._add_to_legend(label, colour, dash)

    def shade(self, label: str, start: Any, end: Any, colour: str, opacity: float = 0.11) -> None:
        """Shades the background between two values of x."""
        fill = _translucent(colour, opacity)
        style = {"fillcolor": fill, "line": {"width": 0}, "layer": "below"}
        self.shapes.append({"type": "rect", "yref": "paper", "x0": start, "x1": end, "y0": 0, "y1": 1, **style})
        self._add_to_legend(label, fill, "area")

    def _add_to_legend(self, label: str, colour: str, symbol: str) -> None:
        if label and all(label != entry.label for entry in self.legend):
            self.legend.append(LegendEntry(label, colour, symbol))

    def _add_trace(self, trace: Json, name: str = "") -> None:
        self.traces.append({"type": "scatter", "name": name, **trace})


def points(values: Array) -> list[float | None]:
    """Rounds values to four figures for a chart, in which None is a gap."""
    return [float(f"{value:.4g}") if math.isfinite(value) else None for value in values.tolist()]


def _local_config() -> Json:
    """Gives plotly.js the language's months and marks, and the one sentence of its own that it shows."""
    language, marks = current_language(), conventions()
    if language == ENGLISH:
        return {}
    formats = {"shortMonths": marks.months, "decimal": marks.decimal_mark, "thousands": marks.thousands_mark}
    hint = N_("Double-click to zoom back out")
    return {"locale": language, "locales": {language: {"format": formats, "dictionary": {hint: gettext(hint)}}}}


def _axis_title(text: str) -> Json:
    return {"text": text, "standoff": 8} if text else {}


def _translucent(colour: str, opacity: float) -> str:
    return f"color-mix(in srgb, {colour} {opacity:.0%}, transparent)"
