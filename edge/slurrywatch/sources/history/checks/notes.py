"""What to tell the user about the files: notes, or an error where going on would mislead."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime, tzinfo

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.errors import UserError
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS
from slurrywatch.sources.history.aligning.holding import Rhythm
from slurrywatch.sources.history.aligning.merging import Merged
from slurrywatch.sources.history.scan import Job, Scan
from slurrywatch.tabular.cells import quoted

_MOST_LISTED = 20
_MUCH_MISSING = 0.1


def check_has_table(scan: Scan) -> None:
    if not scan.found_table:
        raise UserError(
            f"{scan.path} has no rows of data with a time. It needs a header, then rows with a date and time such as "
            "2025-01-31 14:00:00, separated by commas, semicolons or tabs."
        )
    if scan.lacks_tag_numbers:
        raise UserError(f"{scan.path} gives tags by number. Name its Tagname file too.")


def about_files(scans: Sequence[Scan], job: Job) -> Iterator[str]:
    for scan in scans:
        check_has_table(scan)
        yield from scan.skipped.notes()
        yield from scan.notes
        if shared := max((track.shared_times for track in scan.tracks.values()), default=0):
            if not scan.has_time_of_day:
                raise UserError(f"{scan.path} has many rows a day, but no time of day. Export it with date and time.")
            yield f"{scan.path}: {shared:,} rows share their time with another but differ; they were averaged."
        if not scan.tracks and not job.tag_numbers:
            yield f"{scan.path} has none of the config's columns, so it was not used."
        else:
            for sheet, line in scan.unused.items():
                yield f"{sheet}: the table at line {line} has none of the config's columns, so it was not used."
    for tag, name in job.wanted.loose.items():
        yield f"{quoted(tag)} was read from {quoted(name)}."


def about_tags(
    scans: Sequence[Scan], job: Job, pumps: Sequence[tuple[MonitoredPump, dict[Signal, str]]]
) -> Iterator[str]:
    tracks = {tag: [scan.tracks[tag] for scan in scans if tag in scan.tracks] for tag in job.uses}
    if missing := [tag for tag, own in tracks.items() if not own]:
        lines = [f"{quoted(tag)} ({job.uses[tag][0].key}): {job.wanted.near(tag)}" for tag in missing[:_MOST_LISTED]]
        where = f"{scans[0].path} has" if len(scans) == 1 else "The files have"
        more = [f"and {len(missing) - _MOST_LISTED} more"] * (len(missing) > _MOST_LISTED)
        raise UserError("\n  ".join([f"{where} no column or tag for:", *lines, *more]))
    notes, useless = {}, set()
    for tag, own in tracks.items():
        causes = sum((track.causes for track in own), Counter[str]())
        listed = ", ".join(f"{count:,} {cause}" for cause, count in causes.most_common(8)) + ", ..." * (len(causes) > 8)
        if not any(track.good for track in own):
            useless.add(tag)
            advice = " If such a quality means good, set history.good_quality." * ("quality" in listed)
            notes[tag] = f"{quoted(tag)} has no usable reading: {listed or 'every cell is empty'}.{advice}"
        elif causes:
            notes[tag] = f"{quoted(tag)}: {causes.total():,} bad reading{'s' * (causes.total() > 1)}: {listed}."
    lost = [useless & {own.get(signal) for signal in pump.model.essential_signals} for pump, own in pumps]
    if all(lost):
        raise UserError("\n".join(notes[tag] for tag in notes if any(tag in own for own in lost)))
    yield from notes.values()


def about_alignment(tag: str, merged: Merged, rhythm: Rhythm, held: int, missing: float) -> Iterator[str]:
    name = quoted(tag)
    if merged.clashes:
        yield f"{name} has {merged.clashes:,} times with two different values; the one read last was kept."
    if held:
        longest = _span(max(rhythm.gap, rhythm.cover))
        yield f"{name} is not logged in every row: {held:,} rows hold its last reading, for at most {longest}."
    if missing > _MUCH_MISSING and merged.rows:
        advice = " It is logged slowly or on change; history.max_hold sets how long a reading holds."
        yield f"{name} has no reading in {missing:.0%} of the rows." + advice * (
            rhythm.wants_longer or rhythm.on_change
        )


def _span(length: float) -> str:
    size, unit = next(
        (size, unit)
        for size, unit in ((DAY_MS, "d"), (HOUR_MS, "h"), (MINUTE_MS, "min"))
        if length >= size or size == MINUTE_MS
    )
    return f"{round(length / size, 1):g} {unit}"


def period(scans: Sequence[Scan], zone: tzinfo) -> str:
    """Lets the user see at a glance that the dates were understood."""
    pieces = [piece for scan in scans for track in scan.tracks.values() for piece in track.pieces]
    if not pieces:
        raise UserError("The files hold no readings for the config's columns.")
    ends = min(piece.first for piece in pieces), max(piece.last for piece in pieces)
    first, last = (f"{datetime.fromtimestamp(end // SECOND_MS, zone):%d %b %Y %H:%M}" for end in ends)
    return f"Read {first} to {last} ({zone})."
