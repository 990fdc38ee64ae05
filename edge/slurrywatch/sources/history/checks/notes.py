"""What to tell the user about the exports: notes, or a UserError where going on would mislead."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS
from slurrywatch.sources.history.aligning.holding import HoldRule
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.scan import ExportScan, ReadContext, readings_of
from slurrywatch.tabular.cells import quoted, shortened_list

_MOST_TAGS_LISTED = 20
_MOST_CAUSES_LISTED = 8
_NOTABLE_EMPTY_SHARE = 0.1


def check_has_table(scan: ExportScan) -> None:
    """Raises UserError if an export has no table, or one whose tags cannot be named."""
    if not scan.found_table:
        raise UserError(
            f"{scan.export} has no rows of data with a time. It needs a header, then rows with a date and time such as "
            "2025-01-31 14:00:00, separated by commas, semicolons or tabs."
        )
    if scan.rows.lacks_tag_numbers:
        raise UserError(f"{scan.export} gives tags by number. Name its Tagname file too.")


def export_notes(scans: Sequence[ExportScan], context: ReadContext) -> Iterator[str]:
    """Tells of rows and tables that were not used, units, and loosely matched names."""
    for scan in scans:
        check_has_table(scan)
        yield from scan.rows.skipped.notes()
        yield from scan.notes
        if shared := max((readings.shared_times for readings in scan.readings.values()), default=0):
            if not scan.rows.has_time_of_day:
                raise UserError(f"{scan.export} has many rows a day, but no time of day. Export it with date and time.")
            yield f"{scan.export}: {shared:,} rows share their time with another but differ; they were averaged."
        if not scan.readings and not context.tag_numbers:
            yield f"{scan.export} has none of the config's columns, so it was not used."
        else:
            for sheet, line in scan.unused_tables.items():
                yield f"{sheet}: the table at line {line} has none of the config's columns, so it was not used."
    for tag, name in context.matcher.loose_matches.items():
        yield f"{quoted(tag)} was read from {quoted(name)}."


def tag_notes(
    scans: Sequence[ExportScan], context: ReadContext, pumps: Sequence[tuple[MonitoredPump, dict[Signal, str]]]
) -> list[str]:
    """Tells of bad readings. Raises UserError if a tag is missing, or if every pump lacks one that it needs."""
    _check_none_missing(scans, context)
    notes = {tag: note for tag in context.uses if (note := bad_readings_note(tag, scans))}
    unusable = {tag for tag in context.uses if not any(readings.good_rows for readings in readings_of(tag, scans))}
    lost_by_pump = [unusable & {tags.get(signal) for signal in pump.model.essential_signals} for pump, tags in pumps]
    if all(lost_by_pump):
        raise UserError("\n".join(note for tag, note in notes.items() if any(tag in lost for lost in lost_by_pump)))
    return list(notes.values())


def bad_readings_note(tag: str, scans: Sequence[ExportScan]) -> str:
    """Tells of a tag's bad readings, or gives nothing if all are good."""
    per_export = readings_of(tag, scans)
    causes = sum((readings.bad_causes for readings in per_export), Counter[str]())
    listed = shortened_list([f"{count:,} {cause}" for cause, count in causes.most_common()], _MOST_CAUSES_LISTED)
    if not any(readings.good_rows for readings in per_export):
        advice = " If such a quality means good, set history.good_quality." if "quality" in listed else ""
        return f"{quoted(tag)} has no usable reading: {listed or 'every cell is empty'}.{advice}"
    counted = "1 bad reading" if causes.total() == 1 else f"{causes.total():,} bad readings"
    return f"{quoted(tag)}: {counted}: {listed}." if causes else ""


def _check_none_missing(scans: Sequence[ExportScan], context: ReadContext) -> None:
    missing = [tag for tag in context.uses if not readings_of(tag, scans)]
    if not missing:
        return
    where = f"{scans[0].export} has" if len(scans) == 1 else "The files have"
    lines = [f"{where} no column or tag for:"]
    for tag in missing[:_MOST_TAGS_LISTED]:
        lines.append(f"{quoted(tag)} ({context.uses[tag][0].key}): {context.matcher.suggestion(tag)}")
    if len(missing) > _MOST_TAGS_LISTED:
        lines.append(f"and {len(missing) - _MOST_TAGS_LISTED} more")
    raise UserError("\n  ".join(lines))


def alignment_notes(
    tag: str, readings: MergedReadings, rule: HoldRule, held_rows: int, empty_share: float
) -> Iterator[str]:
    """Tells of a tag's clashing values, and of the pump's rows in which it was held or stayed empty."""
    name = quoted(tag)
    if readings.clashes:
        yield f"{name} has {readings.clashes:,} times with two different values; the one read last was kept."
    if held_rows:
        longest = _duration_text(max(rule.gap_ms, rule.cover_ms))
        yield f"{name} is not logged in every row: {held_rows:,} rows hold its last reading, for at most {longest}."
    if empty_share > _NOTABLE_EMPTY_SHARE and readings.rows:
        note = f"{name} has no reading in {empty_share:.0%} of the rows."
        if rule.slower_than_limit or rule.on_change:
            note += " It is logged slowly or on change; history.max_hold sets how long a reading holds."
        yield note


def _duration_text(length_ms: float) -> str:
    for size_ms, unit in ((DAY_MS, "d"), (HOUR_MS, "h")):
        if length_ms >= size_ms:
            return f"{round(length_ms / size_ms, 1):g} {unit}"
    return f"{round(length_ms / MINUTE_MS, 1):g} min"


def period_note(scans: Sequence[ExportScan], zone: tzinfo) -> str:
    """Gives the first and last time read, so that the user sees at a glance that the dates were understood."""
    pieces = [piece for scan in scans for readings in scan.readings.values() for piece in readings.pieces]
    if not pieces:
        raise UserError("The files hold no readings for the config's columns.")
    ends = min(piece.first for piece in pieces), max(piece.last for piece in pieces)
    first, last = (f"{datetime.fromtimestamp(end // SECOND_MS, zone):%d %b %Y %H:%M}" for end in ends)
    return f"Read {first} to {last} ({zone})."
