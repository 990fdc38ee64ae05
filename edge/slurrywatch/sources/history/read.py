"""Reads historian exports, as they really are, into each pump's samples."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from slurrywatch.config.conversion import MonitoredPump
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.samples import Samples
from slurrywatch.model.signals import Signal
from slurrywatch.sources.history.aligning.merging import Merged
from slurrywatch.sources.history.aligning.spill import Piece
from slurrywatch.sources.history.aligning.time_axis import Aligner
from slurrywatch.sources.history.checks import notes as findings
from slurrywatch.sources.history.checks.plausibility import doubt_about
from slurrywatch.sources.history.layout.names import Wanted
from slurrywatch.sources.history.parsing.stated_units import Use
from slurrywatch.sources.history.scan import Job, Scan, scan_files
from slurrywatch.sources.history.sheets.opening import Export

_ROWS_TO_JUDGE = 5000


@dataclass(frozen=True)
class PumpHistory:
    """Readings in the configured units, in time order."""

    pump: MonitoredPump
    rows: int
    chunks: Callable[[], Iterator[Samples]]


@dataclass(frozen=True)
class History:
    pumps: list[PumpHistory]
    notes: list[str]  # What the user should know about how the files were read.


def read_history(config: Config, paths: Sequence[Export]) -> History:
    """Raises UserError before giving anything, so that a failed import changes nothing."""
    columns = {pump.id: own for pump in config.monitored.values() if (own := _columns(pump))}
    uses: dict[str, list[Use]] = {}
    for pump_id, own in columns.items():
        for signal, tag in own.items():
            unit = config.pumps[pump_id].signals.entries()[signal].unit_of(signal)
            uses.setdefault(tag, []).append(Use(f"pumps.{pump_id}.signals.{signal}", unit))
    if not uses:
        raise UserError('No signal has a column. Add column = "TAG" to the signals in the config.')
    job = Job(config.history, config.history.timezone or config.site.timezone, Wanted(uses), uses)
    scans, notes = scan_files(paths, job)
    notes += findings.about_files(scans, job)
    notes += findings.about_tags(scans, job, [(config.monitored[pump_id], own) for pump_id, own in columns.items()])
    pumps = []
    wrong: list[str] = []
    for pump_id, own in columns.items():
        history, sample = _align(config.monitored[pump_id], own, scans, job, notes)
        pumps.append(history)
        if doubt := doubt_about(history.pump, sample):
            (wrong if doubt.certain else notes).append(doubt.message)
    if wrong:
        raise UserError("\n".join(wrong))
    return History(pumps, [findings.period(scans, config.site.zone), *dict.fromkeys(notes)])


def _columns(pump: MonitoredPump) -> dict[Signal, str]:
    return {signal: entry.column for signal, entry in pump.settings.signals.entries().items() if entry.column}


def _align(
    pump: MonitoredPump, columns: dict[Signal, str], scans: list[Scan], job: Job, notes: list[str]
) -> tuple[PumpHistory, Samples]:
    """The pump's history, and rows from all over it."""
    tags = {
        signal: Merged(job.spill, [scan.tracks[tag] for scan in scans if tag in scan.tracks])
        for signal, tag in columns.items()
    }
    aligner, spill = Aligner(tags, job.settings), job.spill
    every = max(tag.rows for tag in tags.values()) // _ROWS_TO_JUDGE + 1
    pieces: list[Piece] = []
    sample, empty = [Samples(np.empty(0, dtype=np.int64), {})], dict.fromkeys(tags, 0)
    for chunk in aligner.chunks():
        pieces += spill.put(chunk.time, list(chunk.values.values()))
        sample.append(chunk[np.arange(len(chunk)) % every == 0])
        for signal, column in chunk.values.items():
            empty[signal] += int(np.isnan(column).sum())
    rows = sum(piece.rows for piece in pieces)
    for signal, tag in columns.items():
        notes += findings.about_alignment(
            tag, tags[signal], aligner.rhythms[signal], aligner.held[signal], empty[signal] / max(rows, 1)
        )

    def chunks() -> Iterator[Samples]:
        return (Samples(time, dict(zip(columns, table, strict=True))) for time, table in map(spill.get, pieces))

    return PumpHistory(pump, rows, chunks), Samples.join(sample)
