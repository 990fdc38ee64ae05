"""Reads a chosen group of nodes, and tells a node that is slow from a server that is gone."""

import asyncio
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from asyncua import Client, ua

from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.time import SECOND_MS, Seconds
from slurrywatch.sources.opcua.batches import Batches

_NAMESPACES = ua.NodeId(ua.Int32(ua.ObjectIds.Server_NamespaceArray))
_OLDEST_CACHED: Seconds = 10.0
_PATIENCE = 3  # Further time-outs for a sign of life, since many servers answer nothing while a device holds them up.


class Answer(NamedTuple):
    """What one read brought, and how long it took."""

    results: dict[int, ua.DataValue]  # By position. Empty if it was given up.
    namespaces: ua.DataValue  # The server's table, read after the nodes.
    seconds: Seconds


async def read_namespaces(client: Client) -> ua.DataValue:
    """Reads the server's table of namespaces, for which it need ask no device."""
    (table,) = await Batches(client, [_NAMESPACES], 1).read()
    return table


class NodeReader:
    """Reads nodes of one session by their points' positions. The server may answer from a cache as old as one poll."""

    def __init__(self, client: Client, nodes: Mapping[int, ua.NodeId], size: int, settings: SourceConfig) -> None:
        self.positions = list(nodes)
        self._client = client
        self._nodes = nodes
        self._size = size
        self._timeout = settings.timeout
        self._max_age = round(SECOND_MS * min(settings.poll_interval, _OLDEST_CACHED))
        self._asked: Sequence[int] | None = None
        self._batches = Batches(client, [], size)  # For those last asked for.

    async def read(self, positions: Sequence[int]) -> Answer:
        """Reads those nodes. Raises TimeoutError if the server gives no sign of life, and else as the library does."""
        if positions != self._asked:
            nodes = [self._nodes[position] for position in positions]
            self._batches = Batches(self._client, [*nodes, _NAMESPACES], self._size, self._max_age)
            self._asked = positions
        started = time.monotonic()
        reading = asyncio.create_task(self._batches.read())
        tasks: list[asyncio.Task[object]] = [reading]
        try:
            await asyncio.wait(tasks, timeout=self._timeout * len(self._batches))
            if not reading.done():
                sign_of_life = asyncio.create_task(read_namespaces(self._client))
                tasks.append(sign_of_life)
                done, _ = await asyncio.wait(tasks, timeout=_PATIENCE * self._timeout, return_when="FIRST_COMPLETED")
                if not done:
                    raise TimeoutError
                if not reading.done():
                    return Answer({}, sign_of_life.result(), time.monotonic() - started)
            *results, table = reading.result()
        finally:
            for task in tasks:
                if not task.cancel() and not task.cancelled():
                    task.exception()  # Or asyncio would log the second of two failures.
        return Answer(dict(zip(positions, results, strict=True)), table, time.monotonic() - started)

    @property
    def allowed_seconds(self) -> Seconds:
        """Gives the time-out of the last read: the source's, for each of its requests."""
        return self._timeout * len(self._batches)
