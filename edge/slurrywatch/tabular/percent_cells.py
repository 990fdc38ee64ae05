"""Finds the cells that a workbook shows in percent. It stores 0.6 for 60 %, and the reader gives only that."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

_BUILT_IN_PERCENT = {"9", "10"}  # The formats 0% and 0.00% of ECMA-376.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[.*?\]')  # A % in one of these is only a label.
_LARGEST_PART = 5 * 10**7


def percent_cells(path: Path, title: str) -> Iterator[tuple[bytes, int]]:
    """Gives the column's letters and the row, from 1, of each cell in percent on one sheet."""
    with zipfile.ZipFile(path) as archive:
        styles = _percent_styles(archive)
        if not styles or not (part := _part_of(archive, title)):
            return
        styled = rb"""(?=[^>]* s=["'](?:%b)["'])""" % "|".join(styles).encode()
        cell = re.compile(rb"<(?:\w+:)?c" + styled + rb"""[^>]* r=["']([A-Z]{1,3})(\d{1,7})["']""")
        rest = b""
        with archive.open(part) as content:
            while more := content.read(2**20):
                whole, _, rest = (rest[-1000:] + more).rpartition(b">")
                yield from ((letters, int(row)) for letters, row in cell.findall(whole))


def _elements(archive: zipfile.ZipFile, part: str, tag: str) -> list[ElementTree.Element]:
    if part not in archive.namelist() or archive.getinfo(part).file_size > _LARGEST_PART:
        return []
    return ElementTree.fromstring(archive.read(part)).findall(tag)


def _percent_styles(archive: zipfile.ZipFile) -> list[str]:
    own = _elements(archive, "xl/styles.xml", "{*}numFmts/{*}numFmt")
    formats = _BUILT_IN_PERCENT | {
        one.get("numFmtId") for one in own if "%" in _LITERAL.sub("", one.get("formatCode", ""))
    }
    styles = _elements(archive, "xl/styles.xml", "{*}cellXfs/{*}xf")
    return [str(number) for number, style in enumerate(styles) if style.get("numFmtId") in formats]


def _part_of(archive: zipfile.ZipFile, title: str) -> str | None:
    sheets = _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet")
    ids = [value for one in sheets if one.get("name") == title for key, value in one.items() if key.endswith("}id")]
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    targets = (link.get("Target", "") for link in links if link.get("Id") in ids)
    parts = (target[1:] if target.startswith("/") else f"xl/{target}" for target in targets)
    return next((part for part in parts if part in archive.namelist()), None)
