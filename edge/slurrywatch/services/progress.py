"""How a long service tells its caller what it is doing."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from slurrywatch.model.samples import Samples
from slurrywatch.sources.history.read import PumpHistory

OnNote: TypeAlias = Callable[[str], None]
OnProgress: TypeAlias = Callable[[str, int, int], None]  # The task's label, the steps done, and the steps in all.

_ROWS_PER_REPORT = 20_000


def ignore(*_: object) -> None:
    """Does nothing: the callback of a caller that does not listen."""


def samples_with_progress(history: PumpHistory, on_progress: OnProgress) -> Iterator[Samples]:
    """Gives a pump's samples in small pieces, and reports the rows that the caller has finished with."""
    done = 0
    on_progress(history.pump.id, done, history.rows)
    for chunk in history.chunks():
        for first in range(0, len(chunk), _ROWS_PER_REPORT):
            piece = chunk[first : first + _ROWS_PER_REPORT]
            yield piece
            done += len(piece)
            on_progress(history.pump.id, done, history.rows)
