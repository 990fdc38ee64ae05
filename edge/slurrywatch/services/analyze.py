"""The end-to-end analysis: exports in, each pump's days and events out. It touches no store and sends nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from slurrywatch import clock
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.config.root import Config
from slurrywatch.model.results import Json, Results
from slurrywatch.services.progress import OnNote, OnProgress, ignore, samples_with_progress
from slurrywatch.sources.history.read import read_history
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
    results, evidence = {}, {}
    for pump_history in history.pumps:
        pump = pump_history.pump
        engine = Engine(pump.model, config.site.timezone, entries.get(pump.id, ()))
        found = Results()
        for minutes in by_minute(samples_with_progress(pump_history, on_progress)):
            found.extend(engine.feed(pump.to_si(minutes)))
        found.extend(engine.close_day())
        results[pump.id] = found
        evidence[pump.id] = engine.evidence()
    files = [export for export in exports if isinstance(export, Path)]
    return Analysis(config, files, results, evidence, [*log_notes, *history.notes])
