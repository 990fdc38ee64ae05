"""Reads every point on one OPC UA server."""

import logging

import numpy as np
from asyncua import ua

from slurrywatch.config.sources import OUTDATED_POLICIES, SourceConfig
from slurrywatch.model.signals import Quality
from slurrywatch.sources.base import Point, Readings, SourceError
from slurrywatch.sources.opcua import nodes, values
from slurrywatch.sources.opcua.batches import read_limit
from slurrywatch.sources.opcua.certificates import expiry_warning
from slurrywatch.sources.opcua.node_reader import NodeReader, read_namespaces
from slurrywatch.sources.opcua.offers import explain
from slurrywatch.sources.opcua.session import Session
from slurrywatch.sources.opcua.slow_nodes import SlowNodes
from slurrywatch.sources.retry import RetryTimer
from slurrywatch.sources.scaling import Scaler

log = logging.getLogger(__name__)

_NAMESPACE_TRIES = 3
_SEARCH_READS = 8  # In a single poll, which cannot leave the search for slow nodes to later ones.
_TOO_SLOW = values.NoReading(Quality.TIMEOUT, "the server is too slow with this node, or with one read beside it")


class OpcUaSource:
    """The `Source` for OPC UA. Each poll is a read; there are no subscriptions."""

    def __init__(self, settings: SourceConfig, points: list[Point], *, once: bool = False) -> None:
        self._settings = settings
        self._points = points
        self._search_reads = _SEARCH_READS if once else 0
        self._scaler = Scaler([point.entry for point in points])
        self._session: Session | None = None
        self._reader: NodeReader | None = None
        self._slow = SlowNodes(settings)
        self._namespaces: list[str] = []
        self._nodes: dict[int, ua.NodeId] = {}  # By position, of the points whose namespace the server has.
        self._results: dict[int, ua.DataValue] = {}  # By position, of those that were read in time.
        self._elements = [point.entry.index for point in points]
        indexes = ((position, nodes.written_index(point.entry.node or "")) for position, point in enumerate(points))
        self._written_indexes = {position: index for position, index in indexes if index}
        self._known_uris: dict[int, str] = {}  # What each written index has stood for.
        self._all_failed = False
        self._new_session = RetryTimer(first=5, longest=60)  # Runs while every node fails.
        self._warned: set[str] = set()

    async def read(self) -> Readings:
        """Reads every node, opening a session if there is none. Raises SourceError."""
        self._results = {}
        if self._all_failed and self._new_session.due:
            # After a restart, some servers know no node until the session is a new one.
            self._new_session.postpone()
            await self.close()
        try:
            self._results = await self._read_nodes()
            for _ in range(self._search_reads):
                if self._slow.is_searching:
                    self._results = await self._read_nodes()
        except SourceError:
            await self.close()
            raise
        except (OSError, ua.UaError) as error:
            await self.close()
            raise SourceError(explain(self._settings, error)) from None
        return self._readings()

    def raw(self, position: int) -> str:
        """Shows what a point's node held in the last poll."""
        return values.shown(self._results[position]) if position in self._results else ""

    async def close(self) -> None:
        """Ends the session."""
        session = self._session
        self._session = None
        self._reader = None
        if session:
            await session.close()

    async def _read_nodes(self) -> dict[int, ua.DataValue]:
        """Reads the nodes and then the namespace table, which a download to a PLC can renumber within a session."""
        session = self._session or await self._connect()
        for _ in range(_NAMESPACE_TRIES):
            if self._reader is None:
                self._reader = await self._plan(session)
            results, table = await self._slow.read_the_rest(self._reader)
            if _uris(table) == self._namespaces:
                return results
            self._reader = None
        raise SourceError("the server keeps changing its namespaces")

    async def _connect(self) -> Session:
        self._session = session = Session(self._settings)
        await session.open()
        if session.password_in_clear:
            self._warn_once("the password crosses the network unencrypted; set security, and no security_mode")
        if self._settings.security in OUTDATED_POLICIES:
            self._warn_once(f"{self._settings.security} can be broken; use Basic256Sha256 if the server offers it")
        return session

    async def _plan(self, session: Session) -> NodeReader:
        self._namespaces = _uris(await read_namespaces(session.client))
        found = (nodes.resolve(point.entry.node or "", self._namespaces, self._known_uris) for point in self._points)
        self._nodes = {position: node for position, node in enumerate(found) if node is not None}
        return NodeReader(session.client, self._nodes, await read_limit(session.client), self._settings)

    def _readings(self) -> Readings:
        numbers = [np.nan] * len(self._points)
        failures: dict[values.NoReading, list[int]] = {}
        for position, data in self._results.items():
            if isinstance(result := values.number(data, self._elements[position]), float):
                numbers[position] = result
            else:
                failures.setdefault(result, []).append(position)
        if len(self._results) < len(numbers):
            failures[_TOO_SLOW] = sorted(self._nodes.keys() - self._results.keys())
            absent = sorted(set(range(len(numbers))).difference(self._nodes))
            failures[values.NoReading(Quality.REFUSED, "the server has no such namespace")] = absent
        readings = Readings.of(np.array(numbers))
        for (quality, detail), positions in failures.items():
            readings.fail(positions, quality, detail)
        self._all_failed = bool(np.isin(readings.qualities, (Quality.REFUSED, Quality.BAD)).all())
        if not self._all_failed:
            self._new_session.reset()
        self._learn_uris(readings)
        self._scaler.apply(readings)
        readings.note_troubles(self._points, readings.details)
        certificates = self._session.certificates if self._session else {}
        for name, certificate in certificates.items():
            if warning := expiry_warning(certificate):
                readings.troubles[name] = warning
        return readings

    def _learn_uris(self, readings: Readings) -> None:
        """Ties a written index to its URI once it has given a value, to follow that URI from then on."""
        for position, index in self._written_indexes.items():
            if index not in self._known_uris and position not in readings.details and index < len(self._namespaces):
                uri = self._known_uris[index] = self._namespaces[index]
                shown = values.printable(uri)
                self._warn_once(f"ns={index} can move when the server restarts; write nsu={shown} instead")
        if self._known_uris:
            unknown = {p: index for p, index in self._written_indexes.items() if index not in self._known_uris}
            self._written_indexes = unknown

    def _warn_once(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            log.warning("%s: %s.", self._settings.url, message)


def _uris(table: ua.DataValue) -> list[str]:
    uris = values.content(table)
    if not isinstance(uris, list):
        raise SourceError("the server does not give its namespaces; it may still be starting")
    return [uri or "" for uri in uris]
