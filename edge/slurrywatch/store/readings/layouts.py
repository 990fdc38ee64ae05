"""Says which pump, signal and unit each stored number belongs to."""

import json
from functools import lru_cache

from slurrywatch.model.frames import Layout, PumpSignal
from slurrywatch.model.signals import Signal
from slurrywatch.store.database import Database


def layout_id(db: Database, layout: Layout) -> int:
    """Gives the number under which a layout is stored, storing it if it is new."""
    if found := db.execute("SELECT id FROM layouts WHERE channels = ?", (layout.text,)).fetchone():
        return int(found[0])
    return db.execute("INSERT INTO layouts (channels) VALUES (?)", (layout.text,)).lastrowid or 0


def load_layout(db: Database, number: int) -> Layout:
    """Gives the layout with that number."""
    return parse_layout(db.execute("SELECT channels FROM layouts WHERE id = ?", (number,)).fetchone()[0])


@lru_cache(maxsize=64)
def parse_layout(text: str) -> Layout:
    """Gives the layout whose `text` that is."""
    return Layout(tuple(PumpSignal(pump, Signal(signal), unit) for pump, signal, unit in json.loads(text)))
