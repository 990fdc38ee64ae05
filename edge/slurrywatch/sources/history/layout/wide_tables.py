"""Reads one header as that of a wide table, with a column for each tag."""

import re
from collections.abc import Sequence
from itertools import pairwise

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.layout.quality_columns import pair_qualities, quality_like
from slurrywatch.sources.history.layout.table import Layout, ValueColumn, label_columns
from slurrywatch.sources.history.layout.time_columns import TimeColumns, preferred_time
from slurrywatch.tabular.cells import LONGEST_NAME, Row

_CLOCK_SHARE = 0.9  # Of the most different times in any column, which a table's clock must have.


def wide_layout(header: Row, times: list[TimeColumns], sample: Sequence[Row], matcher: TagMatcher) -> Layout:
    """Gives the layout of a wide table, with one time for all tags or a time for each."""
    timing = {column for time in times for column in time.columns}
    others = [column for column in range(len(header)) if column not in timing]
    like = quality_like(header, others, sample, matcher)
    qualities = pair_qualities(header, [c for c in others if c not in like], like, sample, matcher)
    values = [column for column in others if column not in qualities.values()]
    tags = {names.tag_name(header[column]) for column in values}
    time_by_tag = {tag: time for time in times if (tag := _tag_timed(header[time.column], tags))}
    # Some tables put each time after its value, not before it.
    ends_with_time = len(times) > 1 and not any(header[max(timing) + 1 :])
    times_follow = ends_with_time and all(time.column - 1 in values and header[time.column - 1] for time in times)
    shared = [time for time in times if time not in time_by_tag.values()] or times
    clocks = shared if _plainly_paired(header, shared, values, times_follow) else _one_clock(header, shared, sample)
    columns = []
    for index in values:
        name = header[index]
        time = time_by_tag.get(names.tag_name(name)) or _nearest_time(index, clocks, timing, times_follow)
        if names.names_no_tag(name) and index == max(time.columns) + 1:
            # PI DataLink puts the tag's name over its times.
            stem, suffix = names.split_suffix(header[time.column])
            if stem and (suffix or not names.is_time_word(stem)):
                name = stem
        columns.append(ValueColumn(index, time, name, quality=qualities.get(index)))
    unwanted = [c for c in values if c not in like and not matcher.matches(header[c])]
    times_repeat = len({tuple(row[column] for column in timing) for row in sample}) <= len(sample) / 2
    labels = label_columns(header, unwanted, sample, with_codes=times_repeat)
    unused = [column for column in like if column not in qualities.values()]
    return Layout(header, columns, times, labels, unused, [time.column for time in shared if time not in clocks])


def _tag_timed(name: str, tags: set[str]) -> str:
    """Gives the tag whose name a time column's name holds, as "FT-101 Time" and "Fecha FT-101" do."""
    for gap in re.finditer(r"[ _.:|-]+", name[:LONGEST_NAME]):
        before, after = name[: gap.start()], name[gap.end() :]
        for tag, rest in ((before, after), (after.strip("()"), before)):
            if tag and tag in tags and names.is_time_word(rest):
                return tag
    return ""


def _plainly_paired(header: Row, times: list[TimeColumns], values: list[int], times_follow: bool) -> bool:
    """Tells whether each time column heads a block of its own: all are named alike, set apart, or have one tag each."""
    alike = len({re.sub(r"\d", "", names.letters(header[time.column])) for time in times}) == 1
    apart = all(not header[min(time.columns) - 1] for time in times[1:])
    over_values = all(names.names_no_tag("".join(header[max(time.columns) + 1 :][:1])) for time in times)
    edges = [time.column for time in times]
    edges = [-1, *edges] if times_follow else [*edges, len(header)]
    sizes = {sum(start < c < end and bool(header[c]) for c in values) for start, end in pairwise(edges)}
    return alike or apart or over_values or sizes == {1}


def _one_clock(header: Row, times: list[TimeColumns], sample: Sequence[Row]) -> list[TimeColumns]:
    """Chooses the table's clock, and its repeats. The time of the last sample or service changes less often."""
    moments = {time: len({tuple(row[column] for column in time.columns) for row in sample}) for time in times}
    clock = preferred_time([time for time in times if moments[time] >= _CLOCK_SHARE * max(moments.values())])
    return [time for time in times if header[time.column] == header[clock.column]]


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
