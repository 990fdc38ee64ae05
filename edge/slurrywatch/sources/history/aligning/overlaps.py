"""Refuses an export that gives a tag twice over the same period, with different readings."""

from bisect import bisect_right
from itertools import pairwise

from slurrywatch.errors import UserError
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.aligning.spill import Piece, SpillFile
from slurrywatch.sources.history.aligning.tag_readings import TagReadings
from slurrywatch.sources.history.parsing.series_choice import SHEET, MixedSeriesError, subject_of
from slurrywatch.tabular.cells import quoted

_FEW_CLASHES = 10
_MOST_CLASH_SHARE = 0.2
_INTERLEAVED = 1.8  # Times over rows, from which a period is taken to have been logged twice.
_PIECES_TO_TRY = 4


def check_one_series(name: str, tag: str, readings: TagReadings, spill: SpillFile) -> None:
    """Raises UserError if many times have two different readings. Exports that merely overlap agree."""
    pieces = readings.pieces
    overlap = any(one.last >= other.first for one, other in pairwise(sorted(pieces, key=lambda piece: piece.first)))
    subjects = {subject: title for title in readings.sheets if (subject := subject_of(title))}
    if len(subjects) > 1 and not overlap:  # A shared sump's level may be on each pump's sheet, for the same times.
        raise MixedSeriesError(name, tag, SHEET, *list(subjects.values())[:2])
    if readings.in_order and not overlap:
        return
    merged = MergedReadings(spill, [readings])
    tried = pieces[:: len(pieces) // _PIECES_TO_TRY + 1]
    times = sum(len(merged.between(piece.first, piece.last + 1)[0]) for piece in tried)
    clashing = merged.clashes > max(_FEW_CLASHES, _MOST_CLASH_SHARE * times)
    # Two pumps that are logged at different seconds never clash, but their sheets add up to twice the readings.
    interleaved = times > max(_FEW_CLASHES, _INTERLEAVED * sum(piece.rows for piece in tried))
    if (clashing or interleaved) and (sheets := _sheets_that_overlap(readings, tried)):
        raise MixedSeriesError(name, tag, SHEET, *sheets)
    if clashing:
        raise UserError(
            f"{name} gives {quoted(tag)} twice for the same times, with different readings. If those are of two pumps, "
            "or a value and its set-point, put each on a sheet or under a name of its own."
        )


def _sheets_that_overlap(readings: TagReadings, tried: list[Piece]) -> tuple[str, str] | None:
    """Gives the titles of two sheets that have readings in the period of one of the `tried` pieces."""
    titles = list(readings.sheets)
    starts = list(readings.sheets.values())
    for one in tried:
        during = (n for n, piece in enumerate(readings.pieces) if piece.first <= one.last and piece.last >= one.first)
        found = list(dict.fromkeys(titles[bisect_right(starts, number) - 1] for number in during))
        if len(found) > 1:
            return found[0], found[1]
    return None
