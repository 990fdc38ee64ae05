"""Reads one header as that of a long table, or of a wide one."""

import re
from collections.abc import Sequence

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.table import Layout, ValueColumn
from slurrywatch.sources.history.layout.time_columns import TimeColumns, preferred_time
from slurrywatch.tabular.cells import Row, split_number

_NOT_INFLUX_TAGS = ("", "result", "table", "start", "stop", "time", "value", "field", "measurement")
_FRACTION = re.compile(r"\d*[.,]\d*[1-9]")


def is_long_header(row: Row) -> bool:
    """Tells whether a row names a column of tags and a column of values."""
    return _column_named(row, names.TAG) is not None and _column_named(row, names.VALUE) is not None


def long_layout(header: Row, times: list[TimeColumns], sample: Sequence[Row], matcher: TagMatcher) -> Layout | None:
    """Gives the layout of a table with a row for each reading, or None if this is no such table."""
    tag, value = _column_named(header, names.TAG), _column_named(header, names.VALUE)
    if tag is None or value is None:
        # The header does not say, so look for the config's tags in the cells, and for one column of numbers.
        timing = {column for time in times for column in time.columns}
        others = {c: cells for c, cells in enumerate(zip(*sample, strict=True)) if c not in timing}
        tag = next((c for c, cells in others.items() if any(matcher.matches(cell) for cell in set(cells))), None)
        numeric = [c for c, cells in others.items() if c != tag and any(map(split_number, cells))]
        numeric = [c for c in numeric if names.letters(header[c]) not in names.QUALITY]
        if value is None and len(numeric) == 1:
            value = numeric[0]
    if tag is None or value is None:
        return None
    quality, units = _column_named(header, names.QUALITY), _column_named(header, names.UNIT)
    prefixes = [c for c, name in enumerate(header) if names.letters(name) in names.ASSET]
    if "_field" in header:  # InfluxDB names a series by its measurement, its tags and its field.
        tag = header.index("_field")
        prefixes = [c for c, name in enumerate(header) if name == "_measurement"]
        prefixes += [c for c, name in enumerate(header) if names.letters(name) not in _NOT_INFLUX_TAGS]
    time = next((time for time in times if header[time.column] == "_time"), None) or preferred_time(times)
    name_columns = (*(c for c in prefixes if c not in (quality, units)), tag)
    unit = names.split_unit(header[value])[1]
    column = ValueColumn(value, time, unit=unit, quality=quality, name_columns=name_columns, units=units)
    return Layout(header, [column], [time])


def wide_layout(header: Row, times: list[TimeColumns], sample: Sequence[Row], matcher: TagMatcher) -> Layout:
    """Gives the layout of a table with a column for each tag, and one time for all or a time for each."""
    timing = {column for time in times for column in time.columns}
    others = [column for column in range(len(header)) if column not in timing]
    qualities = _quality_columns(header, others, sample, matcher)
    values = [column for column in others if column not in qualities.values()]
    time_by_tag = {}
    for time in times:
        stem, suffix = names.split_suffix(header[time.column])
        if suffix:
            time_by_tag[stem] = time
    ends_with_time = len(times) > 1 and not any(header[max(timing) + 1 :])
    times_follow = ends_with_time and all(time.column - 1 in values and header[time.column - 1] for time in times)
    columns = []
    for index in values:
        name = header[index]
        time = time_by_tag.get(names.split_unit(name)[0]) or _nearest_time(index, times, timing, times_follow)
        if names.names_no_tag(name) and index == max(time.columns) + 1:
            # PI DataLink puts the tag's name over its times.
            stem, suffix = names.split_suffix(header[time.column])
            if stem and (suffix or not names.is_time_word(stem)):
                name = stem
        columns.append(ValueColumn(index, time, name, quality=qualities.get(index)))
    return Layout(header, columns, times, _column_named(header, names.ASSET))


def _column_named(header: Row, words: Sequence[str]) -> int | None:
    spelled = [names.letters(name) for name in header]
    return next((spelled.index(word) for word in words if word in spelled), None)


def _quality_columns(header: Row, columns: list[int], sample: Sequence[Row], matcher: TagMatcher) -> dict[int, int]:
    """Gives each value column's quality column: "FT-101 Quality", or a bare "Quality" after it or for all."""

    def holds_codes(column: int) -> bool:
        # A sonar meter's "Flow quality" of 0.8 is a reading, not a code.
        return not matcher.matches(header[column]) and not any(_FRACTION.match(row[column]) for row in sample)

    bare = [c for c in columns if names.letters(header[c]) in names.QUALITY and holds_codes(c)]
    values = [c for c in columns if c not in bare and header[c]] or [c for c in columns if c not in bare]
    if len(bare) != 1:
        found = {column: column + 1 for column in values if column + 1 in bare}
    elif names.letters(header[bare[0]]) == "status" and len(values) > 1:
        found = {}  # Beside several tags, a status is the pump's and not the readings'.
    else:
        found = dict.fromkeys(values, bare[0])
    by_tag = {}
    for column in columns:
        stem, suffix = names.split_suffix(header[column])
        if suffix in ("quality", "status") and holds_codes(column):
            by_tag[stem] = column
    return found | {c: by_tag[tag] for c in values if (tag := names.split_unit(header[c])[0]) in by_tag}


def _nearest_time(index: int, times: list[TimeColumns], timing: set[int], times_follow: bool) -> TimeColumns:
    """Gives the time before a column, or after it if `times_follow`. Time columns side by side count as one."""
    before = [time for time in times if time.column < index]
    after = [time for time in times if time.column > index]
    nearest = after[0] if after and (times_follow or not before) else before[-1]
    first = last = nearest.column
    while first - 1 in timing:
        first -= 1
    while last + 1 in timing:
        last += 1
    return preferred_time([time for time in times if first <= time.column <= last])
