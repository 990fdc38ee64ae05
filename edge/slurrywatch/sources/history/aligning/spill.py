"""Keeps readings in a temporary file, so that memory does not grow with the length of a history."""

import os
import tempfile
import weakref
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.errors import RunError
from slurrywatch.model.time import TimeMs, Times
from slurrywatch.physics.base import Array

ROWS_PER_PIECE = 2**15
_BYTES_IN_MEMORY = 2**23


@dataclass(frozen=True, slots=True)
class Piece:
    """Where some rows, which are in time order, lie in the spill file."""

    position: int  # In bytes.
    rows: int
    columns: int
    first: TimeMs
    last: TimeMs


class SpillFile:
    """A temporary file of readings. It has no name, so it goes when the process does."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def put(self, time: Times, columns: Sequence[Array]) -> list[Piece]:
        """Writes rows that are in time order, and gives where they lie. Raises RunError if the disk refuses."""
        pieces = []
        for start in range(0, len(time), ROWS_PER_PIECE):
            piece_time = time[start : start + ROWS_PER_PIECE]
            try:
                position = self._file.seek(0, os.SEEK_END)
                for array in (piece_time, *(column[start : start + ROWS_PER_PIECE] for column in columns)):
                    self._file.write(np.ascontiguousarray(array).data)
                self._file.flush()
            except OSError as error:
                raise RunError(
                    f"Cannot write a temporary file: {error.strerror}. Set TMPDIR to a disk with room."
                ) from None
            pieces.append(Piece(position, len(piece_time), len(columns), int(piece_time[0]), int(piece_time[-1])))
        return pieces

    def get(self, piece: Piece) -> tuple[Times, Array]:
        """Reads a piece: its times, and an array of shape (columns, rows)."""
        self._file.seek(piece.position)
        table = np.empty((1 + piece.columns, piece.rows))
        self._file.readinto(table.data)
        return table[0].view(np.int64), table[1:]
