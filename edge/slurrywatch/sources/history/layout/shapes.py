"""Works out a table's shape from the rows above its data and the first rows of that data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

from slurrywatch.config.units import is_unit
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.names import Wanted
from slurrywatch.sources.history.layout.time_columns import Clock, find_clocks, is_time_like
from slurrywatch.tabular.cells import Row, split_brackets, split_number

_HEADING_ROWS = 30
_ANNOTATIONS = ("#group", "#datatype", "#default", "#names", "#types", "#rows")
_NOT_INFLUX_TAGS = ("", "result", "table", "start", "stop", "time", "value", "field", "measurement")
_FRACTION = re.compile(r"\d*[.,]\d*[1-9]")
_FILE_NAME_EXTRAS = re.compile(r"(?i)^(?:export|trend)[ _-]+|(?:[ _.-]+(?:(?:19|20)\d\d[-_\d]*|export|\(\d+\)))+$")


@dataclass(frozen=True)
class Column:
    """One column of values. In a long table `name` is empty, and each row gives it in the `keys` columns."""

    index: int
    clock: Clock
    name: str = ""
    unit: str = ""
    quality: int | None = None
    keys: tuple[int, ...] = ()
    units: int | None = None


@dataclass(frozen=True)
class Layout:
    header: Row
    columns: list[Column]
    clocks: list[Clock]
    asset: int | None = None  # A column that says which pump a row of a wide table is about.

    @property
    def long(self) -> bool:
        return any(column.keys for column in self.columns)


def find_layout(heading: Sequence[Row], sample: Sequence[Row], wanted: Wanted, labels: Sequence[str]) -> Layout | None:
    """None unless the first row of `sample` is data. `labels` may name a lone column of values."""
    above = list(_without_annotations(heading))[-_HEADING_ROWS:]
    width = max(map(len, [*above, *sample]))
    above, sample = ([row + [""] * (width - len(row)) for row in rows] for rows in (above, sample))
    plain = above[::-1] or [[""] * width]
    choices = [*plain, *(_grouped(upper, lower) for upper, lower in pairwise(above))]
    last_named = max(plain, key=lambda row: any(map(names.is_time_word, row)) + (len(set(row)) > width / 2))
    clocks = find_clocks(last_named, sample)
    if not any(is_time_like(sample[0][clock.column]) for clock in clocks):
        return None
    # A list of settings further up may be headed "Parameter, Value" too.
    timed = [row for row in plain if any(names.is_time_word(row[clock.column]) for clock in clocks)]
    if long := _long((timed or plain)[0], sample, clocks, wanted):
        return long
    layouts = (_wide(header, clocks, sample, wanted) for header in choices)
    layout = max(layouts, key=lambda layout: _score(layout, plain, wanted))
    units = next((row for row in plain if row != layout.header and is_unit_row(row)), [""] * width)
    columns = [replace(c, unit=_bare_unit(units[c.index]) or names.split_unit(c.name)[1]) for c in layout.columns]
    return replace(layout, columns=_name_lone_column(columns, above, sample, wanted, labels))


def _without_annotations(heading: Sequence[Row]) -> Iterator[Row]:
    """Ignition's row of types, such as F and D, would pass for units."""
    for before, row in pairwise([[""], *heading]):
        if row[0].lower() not in _ANNOTATIONS and before[0].lower() != "#types":
            yield [row[0].removeprefix("# "), *row[1:]]


def _grouped(upper: Row, lower: Row) -> Row:
    """Names under group names, which merged cells give only once."""
    groups: Iterator[str] = accumulate(upper, lambda last, cell: cell or last)
    return [f"{group} {name}".strip() if name else "" for group, name in zip(groups, lower, strict=True)]


def is_unit_row(row: Row) -> bool:
    cells = [_bare_unit(cell) for cell in row[1:] if cell.strip("-")]
    labelled = bool(row) and names.letters(row[0]) in names.UNIT
    return labelled or (bool(cells) and 3 * sum(map(is_unit, cells)) >= len(cells))


def _bare_unit(cell: str) -> str:
    before, inside = split_brackets(cell)
    return (cell if before else inside).strip("-")


def _find(header: Row, words: Sequence[str]) -> int | None:
    spelled = [names.letters(name) for name in header]
    return next((spelled.index(word) for word in words if word in spelled), None)


def is_long_header(row: Row) -> bool:
    return _find(row, names.TAG) is not None and _find(row, names.VALUE) is not None


def _long(header: Row, sample: Sequence[Row], clocks: list[Clock], wanted: Wanted) -> Layout | None:
    tag, value = _find(header, names.TAG), _find(header, names.VALUE)
    if tag is None or value is None:
        timing = {column for clock in clocks for column in clock.columns}
        others = {c: cells for c, cells in enumerate(zip(*sample, strict=True)) if c not in timing}
        tag = next((c for c, cells in others.items() if any(wanted.matches(cell) for cell in set(cells))), None)
        numeric = [c for c, cells in others.items() if c != tag and any(map(split_number, cells))]
        numeric = [c for c in numeric if names.letters(header[c]) not in names.QUALITY]
        value = numeric[0] if value is None and len(numeric) == 1 else value
    if tag is None or value is None:
        return None
    quality, units = _find(header, names.QUALITY), _find(header, names.UNIT)
    keys = [c for c, name in enumerate(header) if names.letters(name) in names.ASSET]
    if header[tag] == "_field" or "_field" in header:
        tag = header.index("_field")
        tags = [c for c, name in enumerate(header) if names.letters(name) not in _NOT_INFLUX_TAGS]
        keys = [c for c, name in enumerate(header) if name == "_measurement"] + tags
    clock = next((c for c in clocks if header[c.column] == "_time"), None) or _best(clocks)
    keys = [c for c in keys if c not in (quality, units)]
    unit = names.split_unit(header[value])[1]
    return Layout(header, [Column(value, clock, "", unit, quality, (*keys, tag), units)], [clock])


def _best(clocks: list[Clock]) -> Clock:
    """Of several that say the same, one with a stated zone."""
    return next((clock for clock in clocks if clock.offset is not None), clocks[0])


def _wide(header: Row, clocks: list[Clock], sample: Sequence[Row], wanted: Wanted) -> Layout:
    timing = {column for clock in clocks for column in clock.columns}
    others = [column for column in range(len(header)) if column not in timing]
    qualities = _qualities(header, others, sample, wanted)
    values = [c for c in others if c not in qualities.values()]
    by_stem = {stem: c for c in clocks for stem, suffix in [names.split_suffix(header[c.column])] if suffix}
    time_last = len(clocks) > 1 and not any(header[max(timing) + 1 :])
    time_last = time_last and all(clock.column - 1 in values and header[clock.column - 1] for clock in clocks)
    columns = []
    for index in values:
        name = header[index]
        clock = by_stem.get(names.split_unit(name)[0]) or _nearest(index, clocks, timing, time_last)
        if _is_unnamed(name) and index == max(clock.columns) + 1:
            # DataLink puts the tag's name over its times.
            stem, suffix = names.split_suffix(header[clock.column])
            name = stem if stem and (suffix or not names.is_time_word(stem)) else name
        columns.append(Column(index, clock, name, quality=qualities.get(index)))
    return Layout(header, columns, clocks, _find(header, names.ASSET))


def _qualities(header: Row, columns: list[int], sample: Sequence[Row], wanted: Wanted) -> dict[int, int]:
    """Each value column's quality column. A sonar meter's "Flow quality" of 0.8 is a reading, not a code."""
    coded = [c for c in columns if names.letters(header[c]) in names.QUALITY or names.split_suffix(header[c])[1]]
    coded = [c for c in coded if not wanted.matches(header[c]) and not any(_FRACTION.match(row[c]) for row in sample)]
    bare = [c for c in coded if names.letters(header[c]) in names.QUALITY]
    values = [c for c in columns if c not in bare and header[c]] or [c for c in columns if c not in bare]
    found = {c: c + 1 for c in values if c + 1 in bare}
    if len(bare) == 1:
        # Beside several tags, a status is the pump's and not the readings'.
        of_pump = names.letters(header[bare[0]]) == "status" and len(values) > 1
        found = {} if of_pump else dict.fromkeys(values, bare[0])
    by_stem = {stem: c for c in coded for stem, end in [names.split_suffix(header[c])] if end in ("quality", "status")}
    return found | {c: by_stem[stem] for c in values if (stem := names.split_unit(header[c])[0]) in by_stem}


def _nearest(index: int, clocks: list[Clock], timing: set[int], time_last: bool) -> Clock:
    before, after = [c for c in clocks if c.column < index], [c for c in clocks if c.column > index]
    clock = after[0] if after and (time_last or not before) else before[-1]
    low, high = clock.column, clock.column
    while low - 1 in timing:
        low -= 1
    while high + 1 in timing:
        high += 1
    return _best([other for other in clocks if low <= other.column <= high])


def _is_unnamed(name: str) -> bool:
    return not name or names.letters(name) in names.VALUE or is_unit(_bare_unit(name))


def _score(layout: Layout, plain: list[Row], wanted: Wanted) -> tuple[int, ...]:
    """Which row holds the names: the one that has most of the config's, or else the most different ones."""
    given = {column.name for column in layout.columns if column.name}
    own = {name for name in given if not _is_unnamed(name) and not is_time_like(name)}
    timed = any(names.is_time_word(layout.header[clock.column]) for clock in layout.clocks)
    matched = {tag for name in given for tag in wanted.matches(name)}
    return len(matched), len(own) if len(layout.columns) > 1 else 0, layout.header in plain, timed


def _name_lone_column(
    columns: list[Column], above: list[Row], sample: Sequence[Row], wanted: Wanted, labels: Sequence[str]
) -> list[Column]:
    """One file or sheet per tag: the name is in a title, or is the sheet's or the file's."""
    numeric = [
        c for c in columns if names.letters(c.name) in names.VALUE or any(split_number(r[c.index]) for r in sample)
    ]
    if len(numeric) != 1 or not _is_unnamed(numeric[0].name) or wanted.matches(numeric[0].name):
        return columns
    titles = [text for row in above for cell in row for text in (cell, cell.partition(": ")[2]) if text]
    trimmed = [_FILE_NAME_EXTRAS.sub("", label) for label in labels]
    found = [name for name in (*titles, *labels, *trimmed) if wanted.matches(name)]
    # A title may name another tag than the file does.
    stated = [row[1] for row in above if len(row) > 1 and names.letters(row[0]) in names.TAG and row[1]]
    fallback = trimmed[-1] if re.fullmatch(r"(?i)sheet ?\d*|data", trimmed[0]) else trimmed[0]
    unit = numeric[0].unit or (_bare_unit(numeric[0].name) if is_unit(_bare_unit(numeric[0].name)) else "")
    return [replace(numeric[0], name=(stated or found or [fallback])[0], unit=unit)]
