"""The `maintenance` commands. They work on the store, so the agent may be running or not."""

import sys
from pathlib import Path

from slurrywatch import clock
from slurrywatch.cli.life_tables import lives_table
from slurrywatch.cli.terminal import console, table
from slurrywatch.config.load import load_config
from slurrywatch.errors import UserError
from slurrywatch.outputs.csv_files import write_maintenance_log
from slurrywatch.services.open_store import using_store
from slurrywatch.services.refresh import refresh
from slurrywatch.store import maintenance_entries, results
from slurrywatch.text.formats import moment


def log_work(config_file: Path, pump: str, kind: str, when: str, signal: str, note: str, by: str) -> None:
    config, now = load_config(config_file, offline=True), clock.now()
    entry = maintenance_entries.checked_entry(config, pump, kind, when, signal, note, by, now)
    with using_store(config, create=True) as db:
        number = maintenance_entries.add(db, pump, entry)
        print(f"Entry {number}: {entry.kind} on {pump}, {moment(entry.time, config.site.zone)}.")
        refresh(db, config, config.pump(pump), now)


def remove_work(config_file: Path, number: int) -> None:
    config = load_config(config_file, offline=True)
    with using_store(config) as db:
        entry = next((entry for entry in maintenance_entries.entries(db) if entry.id == number), None)
        if entry is None or not maintenance_entries.remove(db, number):
            raise UserError(f"The log has no entry {number}; `slurrywatch maintenance list` shows the numbers.")
        when = moment(entry.work.time, config.site.zone)
        print(f"Removed entry {number}: {entry.work.kind} on {entry.pump}, {when}.")
        if entry.pump in config.monitored:
            refresh(db, config, config.monitored[entry.pump], clock.now())


def show_log(config_file: Path, pump: str | None, *, as_csv: bool) -> None:
    config = load_config(config_file, offline=True)
    pumps, zone = [config.pump(pump).id] if pump else list(config.monitored), config.site.zone
    with using_store(config, create=True) as db:
        entries = maintenance_entries.entries(db, pump)
        lives = {one: results.evidence(db, one).get("lives", []) for one in pumps}
    if as_csv:
        write_maintenance_log(sys.stdout, [(pump, entry) for _, pump, entry in entries], zone)
        return
    rows = [(str(number), moment(w.time, zone), owner, w.kind, w.signal, w.by, w.note) for number, owner, w in entries]
    headers = ["No.", "Date", "Pump", "Work", "Signal", "By", "Note"]
    console().print(table("Maintenance log", headers, rows) if rows else "No work is logged.")
    if any(lives.values()):
        console().print(lives_table(lives, zone))
