"""The few stored results that say how a pump stands, found without decoding its whole history."""

from datetime import date

from slurrywatch.condition.health import FRESH_DAYS
from slurrywatch.condition.results import Day
from slurrywatch.store import results
from slurrywatch.store.database import Database

_LOOK_BACK = 30  # Days. Without a bound, a pump with no power signal would have every day searched.


def telling_days(db: Database, pump: str, baseline_days: int, week: int) -> list[Day]:
    """What `health.judge` needs, and the last `week` days of lost energy before the latest. Oldest first."""
    found = results.last_days(db, pump, "head_loss_pct", 1)
    if found:
        found += results.last_days(db, pump, "energy_lost_kwh", week + 1, since=_look_back(db, pump))
    found += results.last_days(db, pump, "flow_m3_h", 1 if found else baseline_days + FRESH_DAYS + 1)
    return sorted({day.date: day for day in found}.values(), key=lambda day: day.date)


def _look_back(db: Database, pump: str) -> date:
    """Counts days with a figure, as a standby pump's lie far apart."""
    query = """SELECT min(date) FROM (
        SELECT date FROM days WHERE pump = ? AND instr(json, '"head_loss_pct"') ORDER BY date DESC LIMIT ?)"""
    return date.fromisoformat(db.execute(query, (pump, _LOOK_BACK)).fetchone()[0])


def last_date(db: Database, pump: str) -> date | None:
    (day,) = db.execute("SELECT max(date) FROM days WHERE pump = ?", (pump,)).fetchone()
    return date.fromisoformat(day) if day else None


def edition(db: Database, pump: str) -> object:
    """Differs after an analysis that changed the pump's results. A rewritten row gets a new rowid."""
    query = """SELECT (SELECT total(rowid) FROM days WHERE pump = :pump),
        (SELECT total(rowid) FROM events WHERE pump = :pump),
        (SELECT json FROM days WHERE pump = :pump ORDER BY date DESC LIMIT 1)"""
    return db.execute(query, {"pump": pump}).fetchone()
