"""Puts sources, and the signals' live addresses, into a draft."""

import re
from collections.abc import Mapping

from slurrywatch.config.protocols import MODBUS, OPC_UA, PROTOCOLS
from slurrywatch.config.signal_entry import BIT_TABLES
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.services.drafting.answers import RefusalError
from slurrywatch.services.setup.plant_draft import NAME, PlantDraft

_SOURCE_KEYS = ("url", "device_id", "security", "username", "password")
_ADDRESS_KEYS = ("source", "address", "table", "type", "order", "bit", "device_id", "node", "index", "scale", "offset")
_SCREENING_KEYS = ("sentinels", "range_4_20ma", "min", "max")  # They too apply to live readings only.
_NUMBER_KEYS = ("address", "bit", "device_id", "index", "scale", "offset")


def is_opc_ua(draft: PlantDraft, source: str) -> bool:
    """Tells whether a source is an OPC UA server."""
    return str(draft.get("sources", source, "url")).lower().startswith(OPC_UA.schemes)


def set_source(draft: PlantDraft, name: str, typed: Mapping[str, str]) -> None:
    """Adds or changes a source. An empty password leaves the old one. Raises UserError and changes nothing."""
    if not NAME.fullmatch(name):
        raise RefusalError(Message("setup_source_name"))
    old = draft.get("sources", name)
    given = {key: typed[key] for key in _SOURCE_KEYS if key in typed}
    if given.get("security") == "None":
        given["security"] = ""
    if given.get("username") and not given.get("password"):
        given.pop("password", None)
    draft.put(("sources", name), _changed(draft.table("sources", name), given))
    _, problems = draft.check()
    if own := [f"{place[-1]}: {text}" for place, text in problems.items() if place[:2] == ("sources", name)]:
        draft.put(("sources", name), old)
        raise UserError("; ".join(own))


def remove_source(draft: PlantDraft, name: str) -> None:
    """Removes a source, and the addresses on it."""
    for pump in draft.pumps:
        for signal, entry in draft.signals(pump).items():
            if entry.get("source") == name:
                set_address(draft, pump, signal, {"source": ""})
    draft.put(("sources", name), None)


def set_address(draft: PlantDraft, pump: str, signal: str, typed: Mapping[str, str]) -> None:
    """Changes a signal's live address, on every pump that shares its column. `check` says what it still lacks."""
    own = draft.table("pumps", draft.known("pumps", pump), "signals", signal)
    given = {key: typed[key] for key in _ADDRESS_KEYS if key in typed}
    column = own.get("column")
    for other in draft.pumps:
        for name, entry in draft.signals(other).items():
            if (other, name) == (pump, signal) or (column and entry.get("column") == column):
                draft.put(("pumps", other, "signals", str(name)), _without_foreign_keys(draft, _changed(entry, given)))


def _changed(table: Json, typed: Mapping[str, str]) -> Json:
    """Gives a copy of a table with the typed values in it. An empty one removes its key."""
    changed = dict(table)
    for key, text in typed.items():
        if not text.strip():
            changed.pop(key, None)
        elif text != str(table.get(key)):  # A list of bits is shown as text, and must stay a list.
            trimmed = text if key == "password" else text.strip()
            changed[key] = _number(trimmed) if key in _NUMBER_KEYS else trimmed
    return changed


def _number(text: str) -> int | float | str:
    """Reads a number. Other text stays, for the config's check to name."""
    if re.fullmatch(r"-?[0-9]{1,15}", text):
        return int(text)
    if re.fullmatch(r"-?[0-9]{0,15}[.,][0-9]{1,15}", text):
        return float(text.replace(",", "."))
    return text


def _without_foreign_keys(draft: PlantDraft, entry: Json) -> Json:
    """Drops the keys that do not apply to the entry's source."""
    if "source" not in entry:
        return {key: value for key, value in entry.items() if key not in (*_ADDRESS_KEYS, *_SCREENING_KEYS)}
    own = OPC_UA if is_opc_ua(draft, entry["source"]) else MODBUS
    foreign = {key for protocol in PROTOCOLS for key in protocol.signal_keys} - set(own.signal_keys)
    if entry.get("table") in BIT_TABLES:
        foreign |= {"type", "order", "bit"}
    return {key: value for key, value in entry.items() if key not in foreign}
