"""Reads one header as that of a long table, with a row for each reading."""

import re
from collections.abc import Mapping, Sequence

from slurrywatch.config.units import is_unit
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.quality_columns import quality_like
from slurrywatch.sources.history.layout.quality_words import flags_faults
from slurrywatch.sources.history.layout.table import Layout, ValueColumn, label_columns
from slurrywatch.sources.history.layout.time_columns import TimeColumns, preferred_time
from slurrywatch.tabular.cells import Row, split_number

_Cells = Mapping[int, Sequence[str]]  # The first rows, by column.
_NOT_INFLUX_TAGS = ("", "result", "table", "start", "stop", "time", "value", "field", "measurement")
_TYPE = "(?:float|real|double|dbl|int|integer|long|numeric|num|analog|discrete)"
_TYPED_VALUE = re.compile(rf"{_TYPE}val(?:ue)?|val(?:ue)?{_TYPE}")
_COUNTER = re.compile(r"id|no|nr|n|index|row|seq|version|ndx|序号|")


def is_long_header(row: Row) -> bool:
    """Tells whether a row names a column of tags and a column of values."""
    return names.column_named(row, names.TAG) is not None and names.column_named(row, names.VALUE) is not None


def long_layout(header: Row, times: list[TimeColumns], sample: Sequence[Row], matcher: TagMatcher) -> Layout | None:
    """Gives the layout of a long table, or None if this is no such table."""
    timing = {column for time in times for column in time.columns}
    others = {c: cells for c, cells in enumerate(zip(*sample, strict=True)) if c not in timing}
    qualities = quality_like(header, list(others), sample, matcher)
    units = names.column_named(header, names.UNIT)
    others = {c: cells for c, cells in others.items() if c not in (*qualities, units)}
    time = next((time for time in times if header[time.column] == "_time"), None) or preferred_time(times)
    values = _value_columns(header, others, matcher)
    if not values:
        return None
    others = {c: cells for c, cells in others.items() if c not in values}
    tag = _tag_column(header, others, matcher)
    if tag is None:
        moments = {tuple(row[column] for column in time.columns) for row in sample}
        tag = _likely_tag_column(header, others, header[values[0]], len(moments) <= len(sample) / 2, matcher)
    if tag is None:
        return None
    quality = next(iter(qualities), None)
    prefixes = [c for c, name in enumerate(header) if names.letters(name) in names.ASSET and c != tag]
    if "_field" in header:  # InfluxDB names a series by its measurement, its tags and its field.
        tag = header.index("_field")
        prefixes = [c for c, name in enumerate(header) if name == "_measurement"]
        prefixes += [c for c, name in enumerate(header) if names.letters(name) not in _NOT_INFLUX_TAGS]
    name_columns = (*(c for c in prefixes if c not in (quality, units)), tag)
    spare = [c for c in others if c not in name_columns and not names.letters(header[c]).endswith("value")]
    if units is not None and not any(is_unit(row[units]) for row in sample):
        spare.append(units)  # "Unit" may mean a unit of the plant.
    labels = label_columns(header, spare, sample, with_codes=True)
    # Wonderware gives one quality in three forms.
    unused = [c for c in qualities[1:] if "quality" not in names.letters(header[c])]
    column = ValueColumn(
        values[0],
        time,
        unit=names.split_unit(header[values[0]])[1],
        quality=quality,
        name_columns=name_columns,
        units=units,
        other_types=tuple(values[1:]),
        flags=(*unused, *(c for c in labels if not any(row[c] for row in sample))),
    )
    return Layout(header, [column], [time], labels, [c for c in unused if not flags_faults(header[c])])


def _value_columns(header: Row, others: _Cells, matcher: TagMatcher) -> list[int]:
    """Finds the column of readings, or one for each type of number as Ignition has."""
    typed = [c for c in others if _TYPED_VALUE.fullmatch(names.letters(header[c]))]
    named = names.column_named(header, names.MEASURED)
    if typed and (named is None or named in typed):
        return typed
    if named is not None:
        return [named]
    numeric = [c for c, cells in others.items() if _holds_numbers(cells, matcher)]
    numeric = [c for c in numeric if names.letters(header[c]) not in (*names.TAG, *names.NOT_MEASURED)]
    if len(numeric) > 1:
        numeric = [c for c in numeric if not header[c] or not _COUNTER.fullmatch("".join(names.words(header[c])[-1:]))]
    by_word = [c for c in numeric if set(names.words(header[c])) & set(names.VALUE)]
    return next((found for found in (numeric, by_word) if len(found) == 1), [])


def _holds_numbers(cells: Sequence[str], matcher: TagMatcher) -> bool:
    """Tells numbers from names, which may begin with digits as 310FIT101 does."""
    found = (split_number(cell) for cell in set(cells) if not matcher.matches(cell))
    return any(number and (not number[1] or is_unit(number[1])) for number in found)


def _tag_column(header: Row, others: _Cells, matcher: TagMatcher) -> int | None:
    """Finds the column that holds the config's tags, or else the one that is named so."""
    named = names.column_named(header, names.TAG)
    holding = [c for c, cells in others.items() if any(map(matcher.matches, set(cells)))]
    if holding:
        return named if named in holding else holding[0]
    return named if is_long_header(header) or not any(map(matcher.may_hold, header)) else None


def _likely_tag_column(
    header: Row, others: _Cells, value_name: str, times_repeat: bool, matcher: TagMatcher
) -> int | None:
    """Finds a column of names under a header in any language. A shift or a remark beside one tag is none."""
    if any(map(matcher.may_hold, header)):
        return None
    fits = {}
    for column, cells in others.items():
        given = set(cells)
        roles = {names.letters(cell) for cell in given} <= {*names.MEASURED, *names.NOT_MEASURED}
        if not all(cells) or roles or _holds_numbers(cells, matcher) or names.letters(header[column]) in names.ASSET:
            continue
        by_word = bool(set(names.words(header[column])) & set(names.TAG))
        coded = all(re.search(r"\d\d|\w[./_\\]\w", cell) for cell in given)
        takes_turns = times_repeat and len(given) > 1
        if takes_turns or (coded and not re.search(r"\d", value_name)) or (by_word and names.names_no_tag(value_name)):
            fits[column] = by_word, coded, len(given)
    return max(fits, key=lambda column: fits[column], default=None)
