"""Opens a file by what it holds, whatever its name says."""

import gzip
import os
import stat
import zlib
from collections.abc import Iterator
from enum import Enum, auto
from pathlib import Path
from typing import BinaryIO

from slurrywatch.errors import UserError
from slurrywatch.tabular import limits

BYTES_AT_ONCE = 2**22
_GZIP = b"\x1f\x8b"
_NOT_READ = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password; save it as .xlsx or CSV",
    b"%PDF": "a PDF; export the table as CSV or xlsx",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!": "a RAR archive; unpack it first",
    b"\xfd7zXZ": "an xz archive; unpack it first",
    b"BZh9": "a bzip2 archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "a Zstandard archive; unpack it first",
}


class Kind(Enum):
    """The kinds of file that are read."""

    TEXT = auto()
    WORKBOOK = auto()
    PARQUET = auto()


def kind_of(path: Path, largest: int = limits.LARGEST_FILE) -> Kind:
    """Tells a file's kind by its first bytes. Raises UserError if it cannot be read, or is over `largest` bytes."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise UserError(f"{path} is a folder or a pipe, not a file. Name the files, such as exports/*.csv")
        limits.check_size(str(path), status.st_size, largest)
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}") from None
    if not start:
        raise UserError(f"{path} is empty. Did the export fail?")
    for mark, what in _NOT_READ.items():
        if start.startswith(mark):
            raise UserError(f"{path} is {what}.")
    return {b"PK\x03\x04": Kind.WORKBOOK, b"PAR1": Kind.PARQUET}.get(start[:4], Kind.TEXT)


def pieces(path: Path, largest: int = limits.LARGEST_UNPACKED) -> Iterator[bytes]:
    """Gives a file's content in pieces, unpacked if it is gzipped. Raises UserError past `largest` bytes."""
    try:
        with path.open("rb") as file:
            packed = file.peek(2).startswith(_GZIP)
            if packed and _claims_too_much(file):
                # An unfinished file claims anything, so unpack it to see, before any slower work.
                for _ in _read_within_limits(path, file, packed, largest):
                    pass
            yield from _read_within_limits(path, file, packed, largest)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise UserError(f"{path} is a damaged or unfinished gzip file. Copy or export it again.") from None
    except OSError as error:
        raise UserError(f"Cannot read {path}: {error.strerror}") from None


def _claims_too_much(file: BinaryIO) -> bool:
    """Tells whether the unpacked size in a gzip file's last four bytes is over the limit."""
    size = file.seek(0, os.SEEK_END)
    file.seek(max(size - 4, 0))
    return int.from_bytes(file.read(), "little") > limits.MOST_PACKING * size


def _read_within_limits(path: Path, file: BinaryIO, packed: bool, largest: int) -> Iterator[bytes]:
    file.seek(0)
    stream = gzip.GzipFile(fileobj=file) if packed else file
    while piece := stream.read(BYTES_AT_ONCE):
        limits.check_unpacked(str(path), file.tell(), stream.tell(), largest)
        yield piece
