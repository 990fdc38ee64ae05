"""Groups the configured signals by connection: one per TCP endpoint, serial port or server."""

from dataclasses import dataclass

from slurrywatch.config.root import Config
from slurrywatch.config.sources import OPC_UA, SourceConfig
from slurrywatch.errors import UserError
from slurrywatch.sources.base import Point, Source


@dataclass(frozen=True)
class Endpoint:
    """Sources that share a connection use the settings of the one that is polled most often."""

    name: str
    settings: SourceConfig
    points: list[Point]

    def open(self) -> Source:
        # Each protocol library costs memory and start-up time, so it loads only if it is used.
        if self.settings.scheme == OPC_UA:
            from slurrywatch.sources.opcua.source import OpcUaSource

            return OpcUaSource(self.settings, self.points)
        from slurrywatch.sources.modbus.source import ModbusSource

        return ModbusSource(self.settings, self.points)


def endpoints(config: Config) -> list[Endpoint]:
    found: dict[str, Endpoint] = {}
    for name, source in sorted(config.sources.items(), key=lambda item: item[1].poll_interval):
        found.setdefault(source.endpoint, Endpoint(name, source, []))
    for pump_id, pump in config.pumps.items():
        for signal, entry in pump.signals.entries().items():
            if entry.source:
                source = config.sources[entry.source]
                found[source.endpoint].points.append(Point(pump_id, signal, entry, source))
    used = [endpoint for endpoint in found.values() if endpoint.points]
    if not used:
        raise UserError("No signal has a live address. Give signals a source, or use `slurrywatch analyze` on a file.")
    return used
