"""Compresses a frame's readings and qualities without loss, which about halves what polls write to flash."""

import zlib

import numpy as np

from slurrywatch.model.frames import Frame, Layout
from slurrywatch.model.signals import Quality
from slurrywatch.model.time import TimeMs

BYTES_PER_READING = 9  # Before compression: a float64 and its quality.


def pack(frame: Frame) -> bytes:
    """Gives the frame's numbers as bytes."""
    # The first byte of every reading, then the second, and so on: no instrument fills all eight, so long runs repeat.
    by_position = frame.readings.astype("<f8").view(np.uint8).reshape(-1, 8).T
    return zlib.compress(by_position.tobytes() + frame.qualities.tobytes(), 1)


def unpack(time: TimeMs, layout: Layout, packed: bytes) -> Frame:
    """Undoes `pack`. Bytes that the disk has garbled give a frame with no good reading."""
    count = len(layout.signals)
    try:
        rows = np.frombuffer(zlib.decompress(packed), np.uint8).reshape(BYTES_PER_READING, count)
    except (zlib.error, TypeError, ValueError):
        return Frame(time, layout, np.full(count, np.nan), np.full(count, Quality.INVALID, np.uint8))
    return Frame(time, layout, np.frombuffer(rows[:8].T.tobytes(), "<f8"), rows[8])
