"""A config that is being filled in, held as its plain tables so that keys which no question covers stay as they are."""

import copy
import re
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import product
from pathlib import Path
from typing import Any

from slurrywatch.config import explain
from slurrywatch.config.fields import Place
from slurrywatch.config.load import check_tables
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.model.signals import Signal
from slurrywatch.services.drafting.answers import RefusalError, read_answer
from slurrywatch.services.drafting.questions import (
    CURVE_SPEED,
    HISTORY_QUESTIONS,
    LAST_REBUILD,
    SITE_QUESTIONS,
    Question,
    Units,
    questions_for,
)

NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,40}")  # Of a pump or a source.


class PlantDraft:
    """The tables of a config, which need not be valid yet. A `place` is a path of keys."""

    def __init__(self, tables: Json, folder: Path) -> None:
        self.tables = tables
        self._folder = folder

    def get(self, *place: str) -> Any:
        """Gives the value at a place, or None."""
        value: Any = self.tables
        for key in place:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def table(self, *place: str) -> Json:
        """Gives the table at a place, or an empty one."""
        found = self.get(*place)
        return found if isinstance(found, dict) else {}

    def put(self, place: Sequence[str], value: Any) -> None:
        """Sets a value. None removes it, and with it a table that is left empty, unless that is a pump."""
        *parents, key = place
        if value is None:
            self.table(*parents).pop(key, None)
            if parents and self.get(*parents) == {} and parents[:-1] != ["pumps"]:
                self.put(parents, None)
            return
        if parents and not isinstance(self.get(*parents), dict):
            self.put(parents, {})
        self.table(*parents)[key] = value

    @property
    def pumps(self) -> list[str]:
        """The pumps' ids."""
        return list(self.table("pumps"))

    def signals(self, pump: str) -> dict[Signal, Json]:
        """Gives a pump's entries, less any that is misspelt; `check` reports those."""
        found = {}
        for name, entry in self.table("pumps", pump, "signals").items():
            try:
                found[Signal(name)] = dict(entry)
            except (ValueError, TypeError):
                continue
        return found

    def units(self, pump: str) -> Units:
        """Gives the unit of each signal that is measured."""
        return {signal: str(one.get("unit", "")) for signal, one in self.signals(pump).items() if "value" not in one}

    def questions(self, table: str, pump: str = "") -> Sequence[Question]:
        """Lists the questions of `site`, of `history`, or of one of the `pumps`."""
        if table != "pumps":
            return SITE_QUESTIONS if table == "site" else HISTORY_QUESTIONS
        return [*questions_for(self.units(self.known("pumps", pump))), CURVE_SPEED]

    def answer_to(self, table: str, pump: str, question: Question) -> str:
        """Gives an answer as text, which is empty if there is none."""
        value = self.get(*_place(table, pump, question))
        if isinstance(value, dict):
            return f"{value.get('value', '')} {value.get('unit', '')}".strip()
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, date):
            return value.isoformat()
        return "" if value is None else str(value)

    def answer(self, table: str, pump: str, question: Question, typed: str) -> None:
        """Takes an answer as it was typed, or removes it if that is empty. Raises UserError and changes nothing."""
        value: Any = read_answer(table, question, typed) if typed.strip() else None
        if value is not None and question.key.startswith("signals."):
            value = {"value": value}
        self.put(_place(table, pump, question), value)
        if value and question.key == "signals.speed" and not self.get("pumps", pump, "motor", "drive"):
            self.put(("pumps", pump, "motor", "drive"), "none")

    def copy_answers(self, pump: str, others: Iterable[str]) -> None:
        """Gives other pumps this one's answers and curve. Sister pumps are alike, but are not rebuilt on one day."""
        asked = self.questions("pumps", pump)
        for other in others:
            for question in self.questions("pumps", other):
                value = self.get(*_place("pumps", pump, question))
                is_answered = value is not None or question.choices  # No choice stands for the default one.
                if is_answered and question in asked and question is not LAST_REBUILD:
                    self.put(_place("pumps", other, question), copy.deepcopy(value))
            if curve := self.table("pumps", pump, "curve"):
                self.put(("pumps", other, "curve"), copy.deepcopy(curve))

    def name_pump(self, old: str, new: str) -> None:
        """Renames a pump where it stands and wherever it is named, or adds one if `old` is empty."""
        if not NAME.fullmatch(new):
            raise RefusalError(Message("setup_pump_name"))
        if new != old and new in self.pumps:
            raise RefusalError(Message("setup_name_taken", name=new))
        if not old:
            self.put(("pumps", new), {})
            return
        self.known("pumps", old)
        self.tables["pumps"] = {new if pump == old else pump: keys for pump, keys in self.table("pumps").items()}
        for pump, key in product(self.pumps, ("downstream_of", "parallel_to")):
            if self.get("pumps", pump, key) == old:
                self.put(("pumps", pump, key), new)
        for name in ("notify", "shutdowns"):
            for entry in self.get(name) or ():
                if isinstance(entry, dict) and isinstance(entry.get("pumps"), list):
                    entry["pumps"] = [new if pump == old else pump for pump in entry["pumps"]]

    def known(self, table: str, name: str) -> str:
        """Gives the name of a pump or source back, or raises UserError if another tab has removed it."""
        if name not in self.table(table):
            raise RefusalError(Message("setup_gone", name=name))
        return name

    def check(self, *, offline: bool = True) -> tuple[Config | None, dict[Place, str]]:
        """Gives the config, or else its problems."""
        return check_tables(copy.deepcopy(self.tables), self._folder, offline=offline)

    def config(self, *, offline: bool = True) -> Config:
        """Gives the config, or raises UserError with its problems."""
        config, problems = self.check(offline=offline)
        if config is None:
            raise UserError("\n".join(explain.describe(place, text, {}) for place, text in problems.items()))
        return config

    def part(self, pumps: Iterable[str]) -> "PlantDraft":
        """Gives a draft of these pumps and what they rest on, so that no mistake elsewhere holds them up."""
        tables = {name: self.tables[name] for name in ("site", "history", "sources") if name in self.tables}
        return PlantDraft(tables | {"pumps": {pump: self.get("pumps", pump) for pump in pumps}}, self._folder)


def _place(table: str, pump: str, question: Question) -> tuple[str, ...]:
    return (table, *([pump] if table == "pumps" else []), *question.key.split("."))
