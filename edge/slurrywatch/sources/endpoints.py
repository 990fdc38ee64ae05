"""Groups the configured signals by connection: one per TCP endpoint, serial port or server."""

from dataclasses import dataclass, replace

from slurrywatch.config.root import Config
from slurrywatch.config.sources import SourceConfig
from slurrywatch.errors import UserError
from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.sources.base import Point, Source, reader_for
from slurrywatch.sources.counting import CountingSource

_MUST_AGREE = (
    "scheme",
    "baudrate",
    "bytesize",
    "parity",
    "stopbits",
    "security",
    "security_mode",
    "trusted_certificate",
)
_WAITS = ("timeout", "connect_timeout", "pause", "connect_pause")


@dataclass(frozen=True)
class Endpoint:
    """One connection, and the points behind it.

    Sources that share it are polled as often as the fastest, and with the longest waits of any.
    """

    name: str
    settings: SourceConfig
    points: list[Point]

    def open(self, *, once: bool = False) -> Source:
        """Makes the protocol's reader, without connecting. `once` is for one that will be read a single time."""
        if any(point.entry.parts for point in self.points):
            return CountingSource(self.settings, self.points, once=once)
        return reader_for(self.settings)(self.settings, self.points, once=once)


def endpoints(config: Config) -> list[Endpoint]:
    """Lists the connections to poll, the fastest first. Raises UserError if there are none, or their sources clash."""
    by_endpoint: dict[str, list[Point]] = {source.endpoint: [] for source in config.sources.values()}
    by_source = {name: by_endpoint[source.endpoint] for name, source in config.sources.items()}
    used = set()
    for pump_id, pump in config.monitored.items():
        for signal, entry in pump.settings.signals.entries().items():
            if entry.source:
                used.add(entry.source)
                by_source[entry.source].append(Point(pump_id, signal, entry, config.sources[entry.source]))
    if not used:
        raise UserError("No signal has a live address. Give signals a source, or use `slurrywatch analyze` on a file.")
    found: dict[str, Endpoint] = {}
    for name, source in sorted(config.sources.items(), key=lambda item: item[1].poll_interval):
        if name in used:
            first = found.get(source.endpoint)
            found[source.endpoint] = _joined(first, name, source) if first else Endpoint(name, source, by_source[name])
    return list(found.values())


def frame_layout(config: Config, endpoints: list[Endpoint]) -> Layout:
    """Gives the layout of a frame that holds the endpoints' readings, one endpoint after another."""
    points = (point for endpoint in endpoints for point in endpoint.points)
    return Layout(tuple(PumpSignal(p.pump, p.signal, config.monitored[p.pump].units[p.signal]) for p in points))


def _joined(endpoint: Endpoint, name: str, source: SourceConfig) -> Endpoint:
    settings = endpoint.settings
    for key in _MUST_AGREE:
        if getattr(settings, key) != getattr(source, key):
            raise UserError(
                f"Sources {endpoint.name} and {name} share one connection, so their {key} must be the same."
            )
    careful = {key: max(getattr(settings, key), getattr(source, key)) for key in _WAITS}
    careful["keep_open"] = settings.keep_open and source.keep_open
    return replace(endpoint, settings=settings.model_copy(update=careful))
