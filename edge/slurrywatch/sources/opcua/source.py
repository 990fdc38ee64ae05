"""Reads every point on one OPC UA server."""

import contextlib

from asyncua import Client, ua

from slurrywatch.condition.signals import Quality
from slurrywatch.config.signals import NODE_ID
from slurrywatch.config.sources import SourceConfig
from slurrywatch.sources.base import Point, Reading, SourceError, failed, scaled
from slurrywatch.sources.opcua.session import new_client

_NODES_PER_READ = 500


class OpcUaSource:
    def __init__(self, settings: SourceConfig, points: list[Point]) -> None:
        self._settings, self._points = settings, points
        self._client: Client | None = None
        self._nodes: dict[int, ua.NodeId] = {}

    async def read(self) -> list[Reading]:
        try:
            client = self._client or await self._connect()
            nodes, values = list(self._nodes.values()), []
            for first in range(0, len(nodes), _NODES_PER_READ):
                chunk = nodes[first : first + _NODES_PER_READ]
                values += await client.uaclient.read_attributes(chunk, ua.AttributeIds.Value)
        except (OSError, ua.UaError) as error:
            raise SourceError(f"{self._settings.url}: {str(error) or 'no reply'}") from None
        found = dict(zip(self._nodes, values, strict=True))
        return [_reading(point, found.get(position)) for position, point in enumerate(self._points)]

    async def close(self) -> None:
        client, self._client = self._client, None
        if client:
            with contextlib.suppress(OSError, ua.UaError):
                await client.disconnect()

    async def _connect(self) -> Client:
        client = await new_client(self._settings)
        await client.connect()
        self._client = client
        namespaces = await client.get_namespace_array()
        nodes = (_resolve(point.entry.node or "", namespaces) for point in self._points)
        self._nodes = {position: node for position, node in enumerate(nodes) if node is not None}
        return client


def _resolve(text: str, namespaces: list[str]) -> ua.NodeId | None:
    parts = NODE_ID.fullmatch(text)
    if parts is None or (parts["uri"] and parts["uri"] not in namespaces):
        return None
    index = namespaces.index(parts["uri"]) if parts["uri"] else int(parts["index"] or 0)
    if parts["identifier"].startswith("s="):  # The library's parser would cut a name at a semicolon.
        return ua.NodeId(ua.String(parts["identifier"][2:]), ua.Int16(index))
    return ua.NodeId.from_string(f"ns={index};{parts['identifier']}")


def _reading(point: Point, data: ua.DataValue | None) -> Reading:
    if data is None:
        return failed(Quality.REFUSED, "the server has no such namespace")
    status, value = data.StatusCode, data.Value.Value if data.Value else None
    if status is not None and not status.is_good():
        return failed(Quality.UNCERTAIN if status.is_uncertain() else Quality.BAD, status.name, value)
    if not isinstance(value, int | float):
        return failed(Quality.INVALID, f"a {type(value).__name__}, not a number", value)
    return scaled(point.entry, float(value), value)
