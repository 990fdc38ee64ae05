"""The end-to-end analysis: exports in, each pump's days and events out. It touches no store and sends nothing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from slurrywatch import clock
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.groups import shared_groups
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.root import Config
from slurrywatch.model.results import Json, Results
from slurrywatch.model.samples import Samples
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.sources.history.read import PumpHistory, read_history
from slurrywatch.sources.history.sheets.opening import Export
from slurrywatch.sources.maintenance_log import read_maintenance_log


@dataclass(frozen=True)
class Analysis:
    """What a history shows. `results` and `evidence` are by pump id."""

    config: Config
    files: Sequence[Path]  # The exports that were files, for the report to name.
    results: Mapping[str, Results]
    evidence: Mapping[str, Json]
    notes: Sequence[str]  # How the input was read.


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
    results: dict[str, Results] = {}
    evidence: dict[str, Json] = {}
    for group in shared_groups([own.pump.model for own in history.pumps]):
        engine = Engine(group, config.site.timezone, entries)
        results |= engine.run({pump.id: _minutes(histories[pump.id], on_progress) for pump in group})
        evidence |= {pump.id: engine.evidence(pump.id) for pump in group}
    results = {pump: results[pump] for pump in histories}
    files = [export for export in exports if isinstance(export, Path)]
    return Analysis(config, files, results, evidence, [*log_notes, *history.notes])


def _minutes(history: PumpHistory, on_progress: OnProgress) -> Iterator[Samples]:
    return map(history.pump.to_si, by_minute(samples_with_progress(history, on_progress)))
