"""Works out a table's layout from the rows above its data and the first rows of that data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

from slurrywatch.config.units import is_unit
from slurrywatch.errors import UserError
from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.long_tables import long_layout
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.table import Layout, ValueColumn
from slurrywatch.sources.history.layout.time_columns import find_time_columns, is_time_like
from slurrywatch.sources.history.layout.wide_tables import wide_layout
from slurrywatch.sources.history.sheets.sheet import Sheet
from slurrywatch.tabular.cells import Row, folded, quoted, split_number

_HEADING_ROWS = 30
_ANNOTATIONS = ("#group", "#datatype", "#default", "#names", "#types", "#rows")  # InfluxDB's and Ignition's.
_FILE_NAME_EXTRAS = re.compile(r"(?i)^(?:export|trend)[ _-]+|(?:[ _.-]+(?:(?:19|20)\d\d[-_\d]*|export|\(\d+\)))+$")


def find_layout(
    heading: Sequence[Row], sample: Sequence[Row], matcher: TagMatcher, labels: Sequence[str]
) -> Layout | None:
    """Gives the layout, or None if the first row of `sample` is not data. `labels` may name a lone column."""
    above = list(_without_annotations(heading))[-_HEADING_ROWS:]
    width = max(map(len, [*above, *sample]))
    above, sample = _padded(above, width), _padded(sample, width)
    upwards = above[::-1] or [[""] * width]  # Where rows fit equally well, the one nearest to the data wins.

    def likeness_to_header(row: Row) -> int:
        return sum([any(map(names.is_time_word, row)), len(set(row)) > width / 2])

    times = find_time_columns(max(upwards, key=likeness_to_header), sample)
    if not any(time.month_and_day or is_time_like(sample[0][time.column]) for time in times):
        return None
    # A list of settings further up may be headed "Parameter, Value" too.
    naming_time = [row for row in upwards if any(names.is_time_word(row[time.column]) for time in times)]
    if long := long_layout((naming_time or upwards)[0], times, sample, matcher):
        return long
    # A tag's name above Min, Avg and Max stands for all three, so it is no header by itself.
    groups = [upper for upper in above[:-1] if _heads_groups(upper, above[-1], sample)]
    headers = [row for row in upwards if row not in groups]
    headers += [_under_groups(upper, lower) for upper, lower in pairwise(above)]
    headers += [_under_groups(upper, above[-1]) for upper in groups]
    layouts = (wide_layout(header, times, sample, matcher) for header in headers)
    layout = max(layouts, key=lambda layout: _score(layout, upwards, matcher))
    units = next((row for row in upwards if row != layout.header and is_unit_row(row)), [""] * width)
    columns = [replace(c, unit=names.bare_unit(units[c.index]) or names.split_unit(c.name)[1]) for c in layout.columns]
    return replace(layout, columns=_name_lone_column(columns, above, sample, matcher, labels))


def only_wanted_columns(layout: Layout, sample: Sequence[Row], matcher: TagMatcher, sheet: Sheet) -> Layout:
    """Keeps a wide table's wanted columns, under the config's names. Raises UserError if two differ for one tag."""
    if layout.is_long:
        return layout
    columns = []
    picked = matcher.pick((column.name for column in layout.columns), sheet.name)
    for column in layout.columns:  # The config's "P-101.FT-101" may mean FT-101 on the sheet, or in the rows, of P-101.
        for tag, label in matcher.labelled(column.name).items():
            if tag not in picked and label in map(folded, (layout.title, *sheet.labels)):
                columns.append(replace(column, name=tag))
            elif tag not in picked and layout.labels:
                columns.append(replace(column, name=tag, only=label))
    for tag, tag_names in picked.items():
        found = [column for column in layout.columns if column.name in tag_names]
        first_by_time = {column.time: column for column in reversed(found)}
        for column in found:
            kept = first_by_time[column.time].index
            same = all(row[column.index : column.index + 1] == row[kept : kept + 1] for row in sample)
            if not same and not matcher.wants_all:
                raise UserError(
                    f"{sheet.name}: columns {kept + 1} and {column.index + 1} are both {quoted(tag)}, "
                    "but hold different values. Rename or remove one."
                )
        columns += [replace(column, name=tag) for column in first_by_time.values()]
    return replace(layout, columns=columns)


def is_unit_row(row: Row) -> bool:
    """Tells whether a row is labelled as units, or has known units in a third of its filled cells."""
    if row and names.letters(row[0]) in names.UNIT:
        return True
    cells = [names.bare_unit(cell) for cell in row[1:] if cell.strip("-")]
    return bool(cells) and 3 * sum(map(is_unit, cells)) >= len(cells) and not _names_roles(row)


def _names_roles(row: Row) -> bool:
    """Tells whether a row has several words such as Min, Avg, Max, PV and SP. Alone, "min" is a unit."""
    spelled = set(map(names.letters, row))
    return bool(spelled & set(names.NOT_MEASURED)) and len(spelled & {*names.NOT_MEASURED, *names.MEASURED}) > 1


def _heads_groups(upper: Row, lower: Row, sample: Sequence[Row]) -> bool:
    """Tells whether each name in a row stands over several columns of readings, which the lower row tells apart."""
    if _names_roles(lower):
        return True
    spanned = [c for c in range(1, len(upper)) if upper[c - 1] and not upper[c] and lower[c] and lower[c - 1]]
    repeated = [c for c in spanned if lower.count(lower[c]) > 1 and not any(is_time_like(row[c]) for row in sample)]
    return not is_unit_row(lower) and any(re.search(r"\d[.,]\d", row[c]) for c in repeated for row in sample)


def _padded(rows: Sequence[Row], width: int) -> list[Row]:
    return [row + [""] * (width - len(row)) for row in rows]


def _without_annotations(heading: Sequence[Row]) -> Iterator[Row]:
    """Drops annotations, and the row after Ignition's #TYPES, whose F and D would pass for units."""
    for before, row in pairwise([[""], *heading]):
        if row[0].lower() not in _ANNOTATIONS and before[0].lower() != "#types":
            yield [row[0].removeprefix("# "), *row[1:]]


def _under_groups(upper: Row, lower: Row) -> Row:
    """Joins names to the group names above them, which merged cells give only once."""
    groups: Iterator[str] = accumulate(upper, lambda last, cell: cell or last)
    return [f"{group} {name}".strip() if name else "" for group, name in zip(groups, lower, strict=True)]


def _score(layout: Layout, single_rows: list[Row], matcher: TagMatcher) -> tuple[int, ...]:
    """Ranks a header: by the config's tags, its different names, its qualities, being one row, and naming its time."""
    given = {column.name for column in layout.columns if column.name}
    matched = {tag for name in given for tag in (*matcher.matches(name), *matcher.labelled(name))}
    tag_like = {name for name in given if not names.names_no_tag(name) and not is_time_like(name)}
    names_time = any(names.is_time_word(layout.header[time.column]) for time in layout.times)
    judged = len({column.quality for column in layout.columns} - {None})
    several = len(layout.columns) > 1
    return len(matched), len(tag_like) if several else 0, judged, layout.header in single_rows, names_time


def _name_lone_column(
    columns: list[ValueColumn], above: list[Row], sample: Sequence[Row], matcher: TagMatcher, labels: Sequence[str]
) -> list[ValueColumn]:
    """Names the one column of a file or sheet per tag after a title, the sheet or the file."""
    numeric = [
        c for c in columns if names.letters(c.name) in names.VALUE or any(split_number(row[c.index]) for row in sample)
    ]
    numeric = [column for column in numeric if names.letters(column.name) not in names.NOT_MEASURED]
    if len(numeric) != 1 or not names.names_no_tag(numeric[0].name) or matcher.matches(numeric[0].name):
        return columns
    (lone,) = numeric
    # A row such as "Tag, FT-101" comes first, since it may name another tag than the file's name does.
    stated = [row[1] for row in above if len(row) > 1 and names.letters(row[0]) in names.TAG and row[1]]
    titles = [text for row in above for cell in row for text in (cell, cell.partition(": ")[2]) if text]
    trimmed = [_FILE_NAME_EXTRAS.sub("", label) for label in labels]
    matching = [name for name in (*titles, *labels, *trimmed) if matcher.matches(name)]
    fallback = trimmed[-1] if re.fullmatch(r"(?i)sheet ?\d*|data", trimmed[0]) else trimmed[0]
    unit = lone.unit
    if not unit and is_unit(names.bare_unit(lone.name)):
        unit = names.bare_unit(lone.name)
    return [replace(lone, name=[*stated, *matching, fallback][0], unit=unit)]
