"""Keeps readings in a temporary file, so that memory does not grow with the length of a history."""

import tempfile
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.errors import RunError
from slurrywatch.model.time import Times
from slurrywatch.physics.base import Array

ROWS_PER_PIECE = 2**15
_IN_MEMORY = 2**23


@dataclass(frozen=True, slots=True)
class Piece:
    """Rows in time order."""

    place: int
    rows: int
    columns: int
    first: int
    last: int


class Spill:
    """The file has no name, so it goes when the process does."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, time: Times, columns: Sequence[Array]) -> Iterator[Piece]:
        for start in range(0, len(time), ROWS_PER_PIECE):
            own = time[start : start + ROWS_PER_PIECE]
            try:
                place = self._file.seek(0, 2)
                for array in (own, *(column[start : start + ROWS_PER_PIECE] for column in columns)):
                    self._file.write(np.ascontiguousarray(array).data)
                self._file.flush()
            except OSError as error:
                raise RunError(
                    f"Cannot write a temporary file: {error.strerror}. Set TMPDIR to a disk with room."
                ) from None
            yield Piece(place, len(own), len(columns), int(own[0]), int(own[-1]))

    def get(self, piece: Piece) -> tuple[Times, Array]:
        """The times, and one row of the table per column."""
        self._file.seek(piece.place)
        table = np.empty((1 + piece.columns, piece.rows))
        self._file.readinto(table.data)
        return table[0].view(np.int64), table[1:]
