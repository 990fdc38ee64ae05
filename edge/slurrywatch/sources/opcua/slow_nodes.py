"""Sets aside the nodes that hold up a read, as those of a dead PLC behind a server do, and tries them now and then."""

import math
import time
from collections import deque
from collections.abc import Sequence

from asyncua import ua

from slurrywatch.config.sources import SourceConfig
from slurrywatch.model.time import Seconds
from slurrywatch.sources.opcua.node_reader import Answer, NodeReader

_QUICK_SHARE = 0.5  # Of the poll interval, or of the time-out if that is shorter.
_PARTS = 16  # Into which a slow group is cut. Only the slow parts cost time, so many are better than two.
_REST_FACTOR = 10  # A slow node is tried again after this many times as long as it took.
_LONGEST_REST: Seconds = 60.0


class SlowNodes:
    """Keeps slow nodes out of the poll's own read. Nodes are known by their points' positions."""

    def __init__(self, settings: SourceConfig) -> None:
        self._quick: Seconds = _QUICK_SHARE * min(settings.poll_interval, settings.timeout)
        self._suspects: deque[list[int]] = deque()  # Groups, of which some may hold a slow node.
        self._slow: deque[int] = deque()
        self._bad: dict[int, ua.DataValue] = {}  # The last status of each node that is set aside, unless it was good.
        self._retry_at: Seconds = 0.0
        self._was_late = False
        self._usual: Seconds = 0.0  # How long the poll's own read takes.

    @property
    def is_searching(self) -> bool:
        """Tells whether the last poll left out nodes that may not be slow themselves."""
        return self._was_late or bool(self._suspects)

    async def read_the_rest(self, reader: NodeReader) -> tuple[dict[int, ua.DataValue], ua.DataValue]:
        """Gives the results of one poll by position, without the nodes that were too slow, and the namespace table."""
        if self._suspects or self._slow:
            await self._try_some(reader)
        positions = self._not_aside(reader)
        try:
            answer = await reader.read(positions)
        except TimeoutError:
            self._suspect(positions)  # If the server was only down, they are all soon back.
            raise
        is_late = answer.seconds > reader.allowed_seconds
        bad = _bad_results(answer) if answer.seconds > self._usual + self._quick else {}
        if bad:
            self._set_aside(list(bad), answer)
        elif is_late:
            self._suspect(positions)
        else:
            self._usual = answer.seconds if positions else 0.0
        self._was_late = is_late
        return (self._bad | ({} if is_late else answer.results)), answer.namespaces

    def _not_aside(self, reader: NodeReader) -> list[int]:
        if not (self._suspects or self._slow):
            return reader.positions
        aside = set(self._slow).union(*self._suspects)
        return [position for position in reader.positions if position not in aside]

    async def _try_some(self, reader: NodeReader) -> None:
        """Reads groups that are set aside, until one is slow or the time to spare is over."""
        deadline = time.monotonic() + self._quick
        known = set(reader.positions)
        while time.monotonic() < deadline and (group := self._next_group()):
            group = [position for position in group if position in known]
            try:
                answer = await reader.read(group)
            except TimeoutError:
                self._note_slow(group, None)
                raise
            in_time = answer.seconds <= reader.allowed_seconds
            # With nothing else to hold up, good values are worth any wait within the time-out.
            all_there_is = not _bad_results(answer) and len(self._not_aside(reader)) == len(group)
            if in_time and (answer.seconds <= self._usual + self._quick or all_there_is):
                for position in group:
                    self._bad.pop(position, None)
            else:
                self._note_slow(group, answer)

    def _next_group(self) -> list[int]:
        if self._suspects:
            return self._suspects.popleft()
        return [self._slow.popleft()] if self._slow and time.monotonic() >= self._retry_at else []

    def _note_slow(self, group: list[int], answer: Answer | None) -> None:
        if len(group) == 1:
            self._set_aside(group, answer)
        elif answer and (bad := _bad_results(answer)):
            self._set_aside(list(bad), answer)
            self._suspect([position for position in group if position not in bad])
        else:
            self._suspect(group)

    def _suspect(self, positions: Sequence[int]) -> None:
        size = math.ceil(len(positions) / _PARTS) or 1
        self._suspects.extend(list(positions[first : first + size]) for first in range(0, len(positions), size))

    def _set_aside(self, positions: list[int], answer: Answer | None) -> None:
        self._slow.extend(positions)
        self._bad |= _bad_results(answer)
        rest = min(_REST_FACTOR * answer.seconds, _LONGEST_REST) if answer else _LONGEST_REST
        self._retry_at = time.monotonic() + rest


def _bad_results(answer: Answer | None) -> dict[int, ua.DataValue]:
    results = answer.results if answer else {}
    return {position: data for position, data in results.items() if data.StatusCode and not data.StatusCode.is_good()}
