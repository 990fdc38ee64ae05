"""Reads historian exports, as they really are, into each pump's samples."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.model.time import DAY_MS
from slurrywatch.sources.history.aligning.merging import MergedReadings
from slurrywatch.sources.history.aligning.spill import Piece, SpillFile
from slurrywatch.sources.history.aligning.time_axis import Aligner
from slurrywatch.sources.history.checks.notes import alignment_notes, export_notes, period_note, tag_notes
from slurrywatch.sources.history.checks.plausibility import check_plausibility
from slurrywatch.sources.history.layout.matching import TagMatcher
from slurrywatch.sources.history.parsing.stated_units import TagUse
from slurrywatch.sources.history.scan import ExportScan, ReadContext, readings_of, scan_exports
from slurrywatch.sources.history.sheets.opening import Export

_ROWS_TO_JUDGE = 5000  # About so many, from all over a history, go to the check of plausibility.


@dataclass(frozen=True)
class PumpHistory:
    """One pump's readings, which wait in a temporary file."""

    pump: MonitoredPump
    _signals: Sequence[Signal]
    _spill: SpillFile
    _pieces: Sequence[Piece]

    @property
    def rows(self) -> int:
        """How many rows `chunks` gives."""
        return sum(piece.rows for piece in self._pieces)

    @property
    def days(self) -> float:
        """About how many days those rows cover."""
        return sum(piece.last - piece.first for piece in self._pieces) / DAY_MS

    def chunks(self) -> Iterator[Samples]:
        """Gives the readings in the configured units, in time order."""
        for piece in self._pieces:
            time, table = self._spill.get(piece)
            yield Samples(time, dict(zip(self._signals, table, strict=True)))


@dataclass(frozen=True)
class History:
    """The pumps that have columns in the config, and what the user should know about how the exports were read."""

    pumps: list[PumpHistory]
    notes: list[str]


def read_history(config: Config, exports: Sequence[Export]) -> History:
    """Reads and checks all the exports. Any UserError comes before any sample, so a failed import changes nothing."""
    tags_by_pump = {pump.id: tags for pump in config.monitored.values() if (tags := _tags_of(pump))}
    uses = _uses(config, tags_by_pump)
    if not uses:
        raise UserError('No signal has a column. Add column = "TAG" to the signals in the config.')
    matcher = TagMatcher(uses, config.history.good_quality)
    context = ReadContext(config.history, config.history.timezone or config.site.timezone, matcher, uses)
    pumps = [(config.monitored[pump_id], tags) for pump_id, tags in tags_by_pump.items()]
    scans, notes = scan_exports(exports, context)
    notes += export_notes(scans, context)
    notes += tag_notes(scans, context, pumps)
    histories, errors = [], []
    for pump, tags in pumps:
        history, sample, pump_notes = _align(pump, tags, scans, context)
        histories.append(history)
        notes += pump_notes
        if problem := check_plausibility(pump, sample):
            if problem.is_error:
                errors.append(problem.message)
            else:
                notes.append(problem.message)
    if errors:
        raise UserError("\n".join(errors))
    return History(histories, [period_note(scans, config.site.zone), *dict.fromkeys(notes)])


def _tags_of(pump: MonitoredPump) -> dict[Signal, str]:
    return {signal: entry.column for signal, entry in pump.settings.signals.entries().items() if entry.column}


def _uses(config: Config, tags_by_pump: Mapping[str, Mapping[Signal, str]]) -> dict[str, list[TagUse]]:
    uses: dict[str, list[TagUse]] = {}
    for pump_id, tags in tags_by_pump.items():
        for signal, tag in tags.items():
            unit = config.monitored[pump_id].settings.signals.entries()[signal].unit_of(signal)
            uses.setdefault(tag, []).append(TagUse(f"pumps.{pump_id}.signals.{signal}", signal, unit))
    return uses


def _align(
    pump: MonitoredPump, tags: Mapping[Signal, str], scans: Sequence[ExportScan], context: ReadContext
) -> tuple[PumpHistory, Samples, list[str]]:
    """Gives the pump's history, a sample of rows from all over it, and notes."""
    merged = {signal: MergedReadings(context.spill, readings_of(tag, scans)) for signal, tag in tags.items()}
    aligner = Aligner(merged, context.settings)
    stride = max(readings.rows for readings in merged.values()) // _ROWS_TO_JUDGE + 1
    pieces: list[Piece] = []
    sample = [Samples(np.empty(0, dtype=np.int64), {})]
    empty_rows = dict.fromkeys(tags, 0)
    for chunk in aligner.chunks():
        pieces += context.spill.put(chunk.time, list(chunk.values.values()))
        sample.append(chunk[np.arange(len(chunk)) % stride == 0])
        for signal, column in chunk.values.items():
            empty_rows[signal] += int(np.isnan(column).sum())
    history = PumpHistory(pump, list(tags), context.spill, pieces)
    notes: list[str] = []
    for signal, tag in tags.items():
        empty_share = empty_rows[signal] / max(history.rows, 1)
        notes += alignment_notes(tag, merged[signal], aligner.rules[signal], aligner.held_rows[signal], empty_share)
    return history, Samples.join(sample), notes
