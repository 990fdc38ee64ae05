"""Opens a damaged store for reading, even one that was cut short or has lost its first page."""

import errno
import re
import shutil
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from itertools import pairwise
from pathlib import Path

from slurrywatch.store.database import (
    FILE_NAME,
    Database,
    connect_existing,
    is_damage,
    is_unavailable,
    open_store,
    pragma,
)

NEWEST_CHANGES = "the newest changes"  # Stands among the names of tables, for the write-ahead log.

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FILE_HEADER_BYTES = 100
_TABLE_INTERIOR, _TABLE_LEAF = 5, 13  # The first byte of such a page.
# A row of `sqlite_master`: its length, its rowid, the types of its five columns, and the first of them.
_SCHEMA_ROW = re.compile(
    rb"[\x80-\xff]?[\0-\x7f](?P<rowid>[\1-\x7f])[\6\7][\x17\x1b].{4,5}(?:table|index|trigger)", re.S
)


@contextmanager
def opened(path: Path, copied: int, incomplete: set[str]) -> Iterator[Database]:
    """Connects to the file itself or, if its first page is gone, to a copy with the first page of an empty store.

    `copied` is the size of the new store so far, in bytes. What cannot be read is added to `incomplete`.
    """
    scratch = path.with_name("scratch")
    shutil.rmtree(scratch, ignore_errors=True)  # An interrupted salvage leaves one.
    try:
        with closing(_connect_somehow(path, scratch, copied, incomplete)) as db:
            yield db
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _connect_somehow(path: Path, scratch: Path, copied: int, incomplete: set[str]) -> Database:
    """Falls back on an empty database if the file is past reading. A lack of room raises, so that it is retried."""
    with suppress(sqlite3.DatabaseError):
        return _connect_leniently(path)
    try:
        # Checked first, or each retry would write the mended copy in vain.
        if shutil.disk_usage(path.parent).free + copied < 2 * path.stat().st_size:
            raise OSError(errno.ENOSPC, "the disk needs twice the store's size free")
        copy = _with_new_first_page(path, scratch)
        if not _copy_log(path, copy):
            incomplete.add(NEWEST_CHANGES)
        return _connect_leniently(copy)
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise
    except sqlite3.DatabaseError as error:
        if is_unavailable(error) and not is_damage(error):
            raise
    return sqlite3.connect(":memory:")


def _connect_leniently(path: Path) -> Database:
    db = connect_existing(path)
    try:
        db.execute("PRAGMA writable_schema = ON")  # Makes SQLite put up with a file that was cut short.
        db.execute("SELECT 1 FROM layouts LIMIT 0")
    except sqlite3.DatabaseError:
        db.close()
        raise
    return db


def _with_new_first_page(path: Path, scratch: Path) -> Path:
    """Copies the file, and gives the copy an empty store's first page, which points to the file's list of tables."""
    with closing(open_store(scratch)) as empty:
        size = pragma(empty, "page_size")
    page = bytearray((scratch / FILE_NAME).read_bytes()[:size])
    page[28:32] = bytes(4)  # The page count; zero means that the file's size tells.
    if leaves := _schema_leaves(path, size):
        _point_to(page, leaves)
    copy = Path(shutil.copyfile(path, scratch / "mended.db"))
    with copy.open("r+b") as file:
        file.write(page)
    return copy


def _schema_leaves(path: Path, size: int) -> list[tuple[int, int]]:
    """Finds the pages that list the tables, which a migration can put anywhere. Gives each one's first row and number.

    The layout is that of sqlite.org/fileformat.html, "B-tree Pages".
    """
    leaves: dict[int, int] = {}
    with path.open("rb") as file:
        for number, page in enumerate(iter(lambda: file.read(size), b""), start=1):
            first_cell = int.from_bytes(page[8:10])
            has_rows = any(page[3:5])  # An emptied page keeps its old bytes.
            if number > 1 and page[0] == _TABLE_LEAF and has_rows and (row := _SCHEMA_ROW.match(page, first_cell)):
                leaves.setdefault(row["rowid"][0], number)
    return sorted(leaves.items())


def _point_to(page: bytearray, leaves: list[tuple[int, int]]) -> None:
    """Makes a first page the parent of those leaves."""
    cells = [struct.pack(">IB", number, next_row - 1) for (_, number), (next_row, _) in pairwise(leaves)]
    content = b"".join(cells)
    start = len(page) - len(content)
    header = struct.pack(">BHHHBI", _TABLE_INTERIOR, 0, len(cells), start, 0, leaves[-1][1])
    header += b"".join(struct.pack(">H", start + position * len(cell)) for position, cell in enumerate(cells))
    page[_FILE_HEADER_BYTES:] = header.ljust(start - _FILE_HEADER_BYTES, b"\0") + content


def _copy_log(path: Path, copy: Path) -> bool:
    """Copies the write-ahead log; False if not all of it could be read. SQLite uses it up to its last whole commit."""
    try:
        shutil.copyfile(f"{path}-wal", f"{copy}-wal")
    except OSError as error:
        if error.errno in _NO_ROOM:
            raise
        return isinstance(error, FileNotFoundError)
    return True
