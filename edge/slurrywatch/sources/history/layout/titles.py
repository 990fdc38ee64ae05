"""What the lines of text around a table say about it: its time zone, and its pump."""

from collections.abc import Sequence

from slurrywatch.sources.history.layout import names
from slurrywatch.sources.history.layout.table import Layout
from slurrywatch.sources.history.times.zones import StatedZone, is_zone_label, zone_in, zone_in_title
from slurrywatch.tabular.cells import LONGEST_NAME, Row

_ROWS_AT_EACH_END = 30


def stated_zone(rows: Sequence[Row], layout: Layout | None = None) -> StatedZone | None:
    """Finds the zone that a title states, or a row of units under the time. A plain statement comes first."""
    found = []
    for row in (*rows[:_ROWS_AT_EACH_END], *rows[_ROWS_AT_EACH_END:][-_ROWS_AT_EACH_END:]):
        if layout and row == layout.header[: len(row)]:
            continue
        filled = [cell for cell in row if cell]
        label = next((place for place, cell in enumerate(filled) if is_zone_label(cell)), None)
        if layout and _spans_table(filled, layout) and (label is None or layout.times[0].zone_column is not None):
            found.append(zone_in("".join(row[layout.times[0].column :][:1])))
        elif label is not None:
            found.append(zone_in_title(filled[label]) or zone_in_title(" ".join(filled[label : label + 2])))
        else:
            found.append(zone_in_title(" ".join(filled)))
    return min(filter(None, found), key=lambda zone: zone.in_passing, default=None)


def stated_pump(rows: Sequence[Row]) -> str:
    """Gives the pump that the last short title names, such as "P-101", or nothing."""
    for row in reversed(rows[-_ROWS_AT_EACH_END:]):
        filled = [cell for cell in row if cell]
        if len(filled) <= 2 and (pump := names.PUMP.search(" ".join(filled)[:LONGEST_NAME])):
            return pump[0]
    return ""


def _spans_table(filled: Row, layout: Layout) -> bool:
    return len(filled) > max(len(layout.header) / 2, 2)
