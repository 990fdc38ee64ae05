"""Reads a signal that is the count of several bits, such as the open valves of a cyclone cluster."""

import numpy as np

from slurrywatch.config.signal_entry import SignalConfig
from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import Point, Readings, reader_for
from slurrywatch.sources.scaling import Scaler

_ON_THE_COUNT = {"min": None, "max": None}  # Keys that apply to the count. All others apply to each bit.


class CountingSource:
    """A `Source` that reads each bit as a point of its own, and adds them up. One unread bit leaves no count."""

    def __init__(self, settings: SourceConfig, points: list[Point], *, once: bool) -> None:
        self._points = points
        self._places: list[range] = []  # Of each point, among those that are read.
        to_read: list[Point] = []
        for point in points:
            entries = [part.model_copy(update=_ON_THE_COUNT) for part in point.entry.parts] or [point.entry]
            self._places.append(range(len(to_read), len(to_read) + len(entries)))
            to_read += [point._replace(entry=entry) for entry in entries]
        self._source = reader_for(settings)(settings, to_read, once=once)
        self._limits = Scaler([SignalConfig(min=p.entry.min, max=p.entry.max, sentinels=()) for p in points])

    async def read(self) -> Readings:
        """Gives fresh readings of all points. Raises SourceError."""
        parts = await self._source.read()
        readings = Readings.of(np.add.reduceat(parts.values, [places.start for places in self._places]))
        for position, places in enumerate(self._places):
            failed = next((place for place in places if place in parts.details), None)
            if failed is not None:
                readings.fail([position], Quality(parts.qualities[failed]), parts.details[failed])
            elif self._points[position].entry.parts and not np.isin(parts.values[places], (0, 1)).all():
                readings.fail([position], Quality.INVALID, "a value to be counted is neither 0 nor 1")
        self._limits.apply(readings)
        unnamed = (one for one in readings.details if parts.details.keys().isdisjoint(self._places[one]))
        readings.note_troubles(self._points, unnamed)
        readings.troubles |= parts.troubles
        return readings

    def raw(self, position: int) -> str:
        """Shows what the last poll got for each of a point's parts."""
        return " ".join(self._source.raw(place) for place in self._places[position]).strip()

    async def close(self) -> None:
        """Closes the connection."""
        await self._source.close()
