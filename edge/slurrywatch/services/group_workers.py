"""Shares independent groups of pumps among worker processes.

The workers are plain subprocesses: `multiprocessing` would run the caller's script again, or fork beside its threads.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, TypeAlias, cast

from slurrywatch.model.samples import Samples
from slurrywatch.services.group_analysis import Group, PumpFindings, analyze_group, send

log = logging.getLogger(__name__)

MinutesOf: TypeAlias = Callable[[str], Iterator[Samples]]  # Gives a pump's minutes from the start, by its id.
_Message: TypeAlias = str | dict[str, PumpFindings] | None  # As `group_analysis.serve` sends; None once it has ended.

_MOST_WORKERS = 4  # Each takes memory, and reading and reporting soon outweigh what more would save.
_LEAST_DAYS_SAVED = 200  # Of one pump's history. Fewer do not pay for a worker's start.
_SERVE = "from slurrywatch.services.group_analysis import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
_WAKE_SECONDS = 0.2  # On Windows, Ctrl-C does not end a wait.


def worker_count(days: Sequence[float]) -> int:
    """Gives the number of workers that pays for groups with so many days of history, summed over their pumps."""
    # In a program that embeds Python, `sys.executable` is that program.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return 0
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(cores, len(days), _MOST_WORKERS)
    return count if count > 1 and sum(days) - max(*days, sum(days) / count) >= _LEAST_DAYS_SAVED else 0


def analyze_groups(groups: Sequence[Group], minutes_of: MinutesOf, workers: int) -> dict[str, PumpFindings]:
    """Gives each pump's findings, which are the same with any number of workers. `minutes_of` runs in this thread.

    What a worker fails at is done again here, so an error reaches the caller just as it would with none.
    """
    found = _share_out(groups, minutes_of, workers)
    for group in groups:
        if group.pumps[0].id not in found:
            found |= analyze_group(group, {pump.id: minutes_of(pump.id) for pump in group.pumps})
    return found


def _share_out(groups: Sequence[Group], minutes_of: MinutesOf, workers: int) -> dict[str, PumpFindings]:
    """Keeps the workers busy until all is done or none is left, and gives what they have found."""
    found: dict[str, PumpFindings] = {}
    waiting = deque(sorted(groups, key=lambda group: -len(group.pumps)))  # A large one would end long after the rest.
    inbox: SimpleQueue[tuple[_Worker, _Message]] = SimpleQueue()
    minutes: dict[str, Iterator[Samples]] = {}
    busy: set[_Worker] = set()

    def assign(worker: _Worker) -> None:
        if waiting:
            group = waiting.popleft()
            minutes.update({pump.id: minutes_of(pump.id) for pump in group.pumps})
            busy.add(worker)
            worker.tell(group)

    with ExitStack() as stack:
        started = []
        with suppress(OSError):  # The system allows no more processes.
            for _ in range(workers):
                started.append(stack.enter_context(closing(_Worker(inbox))))
        for worker in started:
            assign(worker)
        while busy:
            try:
                worker, message = inbox.get(timeout=_WAKE_SECONDS)
            except Empty:
                continue
            if isinstance(message, str):
                worker.tell(next(minutes[message], None))
                continue
            busy.discard(worker)
            if message is None:
                log.info("A worker process has ended early, so its pumps are analysed without it.")
            else:
                found |= message
                assign(worker)
    return found


class _Worker:
    """One process, and a thread that passes its messages to the inbox."""

    def __init__(self, inbox: "SimpleQueue[tuple[_Worker, _Message]]") -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        )
        self._to_worker = cast(IO[bytes], self._process.stdin)
        self._listener = threading.Thread(target=self._listen, args=(inbox,), daemon=True)
        self._listener.start()

    def tell(self, message: Group | Samples | None) -> None:
        with suppress(OSError):  # It has ended, which the listener reports.
            send(self._to_worker, message)

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._to_worker.close()
        self._listener.join()

    def _listen(self, inbox: "SimpleQueue[tuple[_Worker, _Message]]") -> None:
        # A message that is cut short can raise anything.
        with suppress(Exception), cast(IO[bytes], self._process.stdout) as from_worker:
            while True:
                inbox.put((self, pickle.load(from_worker)))
        inbox.put((self, None))
