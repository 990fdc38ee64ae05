"""Runs historian files through the engine, to files or into the store."""

import sys
from collections.abc import Sequence
from pathlib import Path

from slurrywatch import clock
from slurrywatch.analysis.engine import Engine
from slurrywatch.analysis.screening.averaging import by_minute
from slurrywatch.cli.summary import pump_summary, waste_ranking
from slurrywatch.cli.terminal import progress_bars, tracked
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.lives import lives_in
from slurrywatch.model.results import Json, Results
from slurrywatch.outputs.csv_files import write_daily, write_events, write_lives
from slurrywatch.services.importing import store_history
from slurrywatch.services.open_store import using_store
from slurrywatch.services.refresh import refresh
from slurrywatch.sources.history.read import PumpHistory, read_history
from slurrywatch.sources.maintenance_log import read_maintenance_log
from slurrywatch.store import results as stored
from slurrywatch.store.database import transaction
from slurrywatch.web.report import write_report


def analyze_files(config: Config, files: Sequence[Path], out: Path, log: Path | None = None) -> None:
    results: dict[str, Results] = {}
    evidence: dict[str, Json] = {}
    work, notes = read_maintenance_log(config, log, clock.now()) if log else ({}, [])
    _tell(notes)
    histories = _read(config, files)
    with progress_bars() as progress:
        for history in histories:
            pump = history.pump
            engine = Engine(pump.model, config.site.timezone, work.get(pump.id, ()))
            found = results[pump.id] = Results()
            for rows in by_minute(tracked(progress, pump.id, history.rows, history.chunks())):
                found.extend(engine.feed(pump.to_si(rows)))
            found.extend(engine.close_day())
            evidence[pump.id] = engine.evidence()
    try:
        out.mkdir(parents=True, exist_ok=True)
        with (out / "daily.csv").open("w", newline="", encoding="utf-8") as file:
            write_daily(file, {pump_id: found.days for pump_id, found in results.items()})
        with (out / "events.csv").open("w", newline="", encoding="utf-8") as file:
            write_events(file, {pump_id: found.events for pump_id, found in results.items()}, config.site.zone)
        with (out / "lives.csv").open("w", newline="", encoding="utf-8") as file:
            write_lives(file, {pump_id: lives_in(one) for pump_id, one in evidence.items()}, config.site.zone)
        write_report(out / "report.html", config, results, evidence, files)
    except OSError as error:
        raise UserError(f"Cannot write to {error.filename or out}: {error.strerror}") from None
    for pump_id, found in results.items():
        print(pump_summary(config.monitored[pump_id].model, found.days, found.events, evidence[pump_id]))
    if ranking := waste_ranking({pump_id: found.days for pump_id, found in results.items()}, config.site):
        print(ranking)
    print(f"Results are in {out}. Open {out / 'report.html'} in a browser.")


def import_files(config: Config, files: Sequence[Path]) -> list[str]:
    """Gives a summary of each pump."""
    histories, summaries = _read(config, files), []
    with using_store(config, create=True) as db, progress_bars() as progress:
        with transaction(db):
            added = [store_history(db, h.pump, tracked(progress, h.pump.id, h.rows, h.chunks())) for h in histories]
        for history, count in progress.track(list(zip(histories, added, strict=True)), description="Analysing"):
            pump_id = history.pump.id
            refresh(db, config, history.pump, clock.now())
            summary = pump_summary(
                history.pump.model, stored.days(db, pump_id), stored.events(db, pump_id), stored.evidence(db, pump_id)
            )
            summaries.append(f"{summary}\n  {count:,} new rows stored.")
    return summaries


def _read(config: Config, files: Sequence[Path]) -> list[PumpHistory]:
    history = read_history(config, files)
    _tell(history.notes)
    return history.pumps


def _tell(notes: Sequence[str]) -> None:
    for note in notes:
        print(note, file=sys.stderr)
