"""Keeps the polls that wait for the store in a plain file, so that a kill or a power cut does not lose them.

A commit writes several whole pages, however small the poll. This file takes only the poll's own bytes, and is written
over from its start after each commit, so it wears flash far less.
"""

import os
import struct
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.time import TimeMs
from slurrywatch.store.database import sync_to_disk
from slurrywatch.store.readings.layouts import parse_layout
from slurrywatch.store.readings.packing import pack, unpack

FILE_NAME = "waiting.polls"

# A record is a checksum, a head, the layout's text unless it is that of the record before, and the packed frame.
# Each checksum goes on from the one before, so a torn record or one of an earlier round ends the reading.
_CHECKSUM = struct.Struct("<I")
_HEAD = struct.Struct("<qII")  # The time, and the bytes of the layout's text and of the packed frame.
_BYTES_KEPT = 2_000_000  # A file that a long import has made larger is given up.


class WaitingFrames(NamedTuple):
    """The frames that follow those in the store, and the id that the first of them will have there."""

    first_id: int
    frames: Sequence[Frame]

    def between(self, after: int, last: int) -> Sequence[Frame]:
        """Gives those whose ids are above `after` and at most `last`."""
        return self.frames[max(after + 1 - self.first_id, 0) : max(last + 1 - self.first_id, 0)]


NONE_WAITING = WaitingFrames(2**62, ())  # Its id is beyond any in the store.


class WaitingFile:
    """The file of one state folder. It may also hold polls that have since been stored."""

    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / FILE_NAME
        self._end = 0
        self._checksum = 0
        self._layout: Layout | None = None

    def recover(self, after: TimeMs) -> list[Frame]:
        """Gives the whole polls later than `after` that the file holds. They stay until `rewind`."""
        try:
            content = self._path.read_bytes()
        except OSError:
            return []
        self._end, self._checksum, self._layout = 0, 0, None
        found = []
        while frame := self._next_frame(content):
            found.append(frame)
        return [frame for frame in found if frame.time > after]

    def _next_frame(self, content: bytes) -> Frame | None:
        head_at = self._end + _CHECKSUM.size
        text_at = head_at + _HEAD.size
        if text_at > len(content):
            return None
        time, text_bytes, packed_bytes = _HEAD.unpack_from(content, head_at)
        packed_at = text_at + text_bytes
        end = packed_at + packed_bytes
        checksum = zlib.crc32(content[head_at:end], self._checksum)
        if end > len(content) or (checksum,) != _CHECKSUM.unpack_from(content, self._end):
            return None
        layout = parse_layout(content[text_at:packed_at].decode()) if text_bytes else self._layout
        if layout is None:
            return None
        self._end, self._checksum, self._layout = end, checksum, layout
        return unpack(time, layout, content[packed_at:end])

    def add(self, polls: Sequence[Frame], *, synced: bool) -> None:
        """Writes polls after those it has. `synced` waits for the disk. After an OSError, none counts as written."""
        records, checksum, layout = bytearray(), self._checksum, self._layout
        for frame in polls:
            text = b"" if frame.layout is layout else frame.layout.text.encode()
            packed = pack(frame)
            body = _HEAD.pack(frame.time, len(text), len(packed)) + text + packed
            checksum, layout = zlib.crc32(body, checksum), frame.layout
            records += _CHECKSUM.pack(checksum) + body
        is_new = not self._path.exists()
        with os.fdopen(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o644), "wb") as file:
            file.seek(self._end)
            file.write(records)
            if synced:
                file.flush()
                os.fdatasync(file.fileno())
        if is_new:
            sync_to_disk(self._path.parent)
        self._end, self._checksum, self._layout = self._end + len(records), checksum, layout

    def rewind(self) -> None:
        """Lets later polls take the place of those it has, which must have been stored."""
        is_large = self._end > _BYTES_KEPT
        self._end, self._checksum, self._layout = 0, 0, None
        if is_large:
            self._path.unlink(missing_ok=True)

    def remove(self) -> None:
        """Deletes the file, so that not even a power cut brings its polls back. They must have been stored."""
        self.rewind()
        if self._path.exists():
            with self._path.open("wb") as emptied:
                os.fsync(emptied.fileno())
            self._path.unlink()
