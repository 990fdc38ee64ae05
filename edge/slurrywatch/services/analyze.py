"""The end-to-end analysis: exports in, each pump's days and events out. It touches no store and sends nothing."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from slurrywatch import clock
from slurrywatch.analysis.groups import shared_groups
from slurrywatch.analysis.rebuilds import last_rebuild_date
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.root import Config
from slurrywatch.model.samples import Samples
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.group_analysis import Group
from slurrywatch.services.group_workers import analyze_groups, worker_count
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.sources.history.read import PumpHistory, read_history
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.maintenance_log import read_maintenance_log


def analyze_history(
    config: Config,
    exports: Sequence[Export],
    maintenance_log: Export | None = None,
    *,
    on_note: OnNote = ignore,
    on_progress: OnProgress = ignore,
) -> Analysis:
    """Reads the exports and runs each pump through the engine. Raises UserError for bad input.

    `on_note` gets the reader's notes before the engine starts, so that a user can stop at a misread.
    """
    entries, log_notes = read_maintenance_log(config, maintenance_log, clock.now()) if maintenance_log else ({}, [])
    for note in log_notes:
        on_note(note)
    history = read_history(config, exports)
    for note in history.notes:
        on_note(note)
    histories = {own.pump.id: own for own in history.pumps}
    groups = [
        Group(pumps, config.site.timezone, entries)
        for pumps in shared_groups([own.pump.model for own in history.pumps])
    ]
    workers = worker_count([sum(histories[pump.id].days for pump in group.pumps) for group in groups])
    found = analyze_groups(groups, lambda pump: _minutes(histories[pump], on_progress), workers)
    results = {pump: found[pump].results for pump in histories}
    evidence = {pump: found[pump].evidence for pump in histories}
    signals = {pump: found[pump].signals for pump in histories}
    files = [export for export in exports if isinstance(export, Path)]
    rebuilt = {
        pump: last_rebuild_date(entries.get(pump, ()), own.pump.model.wear, config.site.zone, clock.now())
        for pump, own in histories.items()
    }
    return Analysis(config, files, results, evidence, [*log_notes, *history.notes], rebuilt, entries, signals)


def _minutes(history: PumpHistory, on_progress: OnProgress) -> Iterator[Samples]:
    return map(history.pump.to_si, by_minute(samples_with_progress(history, on_progress)))
