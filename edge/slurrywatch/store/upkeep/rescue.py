"""Reads whatever rows a damaged SQLite file still gives."""

import sqlite3
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

from slurrywatch.store.database import Database

Row: TypeAlias = Sequence[Any]

_LARGEST_KEY = 2**62


class Rescue:
    """Reads the tables of a damaged file. A row may be given twice.

    `incomplete` names the tables that had unreadable parts.
    """

    def __init__(self, damaged: Database) -> None:
        self._db = damaged
        self.incomplete: set[str] = set()

    def table_names(self) -> set[str]:
        """Names the file's tables, which are fewer in an older store. Empty if they cannot be read."""
        try:
            return {name for (name,) in self._db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
        except sqlite3.DatabaseError:
            return set()

    def column_names(self, table: str) -> list[str]:
        """Names the values in the table's rows, which are fewer in an older store. Empty if it cannot be read."""
        try:
            return [name for name, *_ in self._db.execute(f"SELECT * FROM {table} LIMIT 0").description]
        except sqlite3.DatabaseError:
            return []

    def by_number(self, table: str, key: str = "rowid", pump: str | None = None) -> Iterator[Row]:
        """Gives the rows in the order of a whole-number key, leaping over each unreadable stretch."""
        where = "" if pump is None else "pump = :pump AND"
        query = f"SELECT {key}, * FROM {table} WHERE {where} {key} > :after ORDER BY {key}"
        after = -1
        while True:
            try:
                for row in self._db.execute(query, {"pump": pump, "after": after}):
                    after = max(after, row[0])
                    yield row[1:]
                return
            except (sqlite3.DatabaseError, TypeError):
                self.incomplete.add(table)
            found = self._next_readable(f"{query} LIMIT 1", pump, after)
            if found is None:
                return
            after = found[0]
            yield found[1:]

    def _next_readable(self, query: str, pump: str | None, after: int) -> Row | None:
        """Doubles the leap until a read works, then halves it back to the edge of the damage."""

        def rows(leap: int) -> list[Row] | None:
            try:
                found = self._db.execute(query, {"pump": pump, "after": after + leap}).fetchall()
            except sqlite3.DatabaseError:
                return None
            return found if all(isinstance(row[0], int) and row[0] > after for row in found) else None

        failing = -1
        working = 0
        while rows(working) is None:
            failing = working
            working = 2 * working + 1
            if after + working > _LARGEST_KEY:
                return None
        while working - failing > 1:
            middle = (failing + working) // 2
            if rows(middle) is None:
                failing = middle
            else:
                working = middle
        found = rows(working)
        return found[0] if found else None

    def from_both_ends(self, table: str, keys: Sequence[str]) -> Iterator[Row]:
        """Gives the rows up to the damage, first forwards and then backwards. For small tables whose keys are text."""
        for direction in ("ASC", "DESC"):
            try:
                yield from self._db.execute(
                    f"SELECT * FROM {table} ORDER BY {', '.join(f'{k} {direction}' for k in keys)}"
                )
                return
            except sqlite3.DatabaseError:
                self.incomplete.add(table)
