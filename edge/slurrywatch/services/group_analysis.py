"""Runs one group of pumps through the engine, in this process or as a worker of `group_workers.py`."""

import gc
import pickle
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple
from zoneinfo import ZoneInfo

from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.signal_trends import SignalTrends, Thinner, signal_trends
from slurrywatch.model.maintenance import MaintenanceEntry
from slurrywatch.model.pump import Pump
from slurrywatch.model.results import Json, Results
from slurrywatch.model.samples import Samples


@dataclass(frozen=True)
class Group:
    """Pumps that share instruments, with all that their analysis needs but their samples."""

    pumps: Sequence[Pump]
    timezone: str
    logs: Mapping[str, Sequence[MaintenanceEntry]]


class PumpFindings(NamedTuple):
    """What one pump's history shows."""

    results: Results
    evidence: Json
    signals: SignalTrends | None


def analyze_group(group: Group, minutes: Mapping[str, Iterable[Samples]]) -> dict[str, PumpFindings]:
    """Works through each pump's minutes, which are in SI units, and gives its findings."""
    engine = Engine(group.pumps, group.timezone, group.logs)
    thinners = {pump.id: Thinner() for pump in group.pumps}
    results = engine.run({pump: own.watch(minutes[pump]) for pump, own in thinners.items()})
    zone = ZoneInfo(group.timezone)
    return {
        pump.id: PumpFindings(
            results[pump.id], engine.evidence(pump.id), signal_trends(thinners[pump.id].kept, pump.measured, zone)
        )
        for pump in group.pumps
    }


def send(pipe: IO[bytes], message: object) -> None:
    """Writes one message to a worker, or from it."""
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def serve() -> None:
    """Analyses each Group that arrives on standard input, until that is closed.

    It sends a pump's id to ask for its next minutes, and gets None after the last. Then it sends the findings.
    """
    gc.set_threshold(20_000)  # As the command line does.
    from_parent, to_parent = sys.stdin.buffer, sys.stdout.buffer

    def minutes(pump: str) -> Iterator[Samples]:
        while True:
            send(to_parent, pump)
            if (chunk := pickle.load(from_parent)) is None:
                return
            yield chunk

    while True:
        group: Group = pickle.load(from_parent)
        send(to_parent, analyze_group(group, {pump.id: minutes(pump.id) for pump in group.pumps}))
