"""Makes an entry of the maintenance log from what a user typed in a command, a form or a table."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, tzinfo

from slurrywatch.config.fields import suggest
from slurrywatch.config.root import Config
from slurrywatch.config.units import parse_quantity
from slurrywatch.errors import UserError
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind, Part
from slurrywatch.model.pump import Pump
from slurrywatch.model.time import DAY_MS, SECOND_MS, TimeMs
from slurrywatch.tabular.cells import folded, number_with, quoted, tidy

DETAILS = ("parts", "material", "supplier", "cost", "work_order", "reason")
FIELDS = ("kind", "when", "signal", "note", "by", "impeller_diameter", *DETAILS)

_LONGEST_NOTE = 1000
_LONGEST_NAME = 100
_LONGEST_REASON = 200
_DIAMETER_SHARES = (0.6, 1.5)  # Of the config's. No casing takes an impeller outside these, so the unit is wrong.
_PART_NAMES = {part.value: part for part in Part} | {"throat bush": Part.THROATBUSH, "volute": Part.CASING}
_MONEY = re.compile(r"(?P<before>[A-Za-z$€£]{0,3}) ?(?P<number>\d[\d.,' ]{0,18}?) ?(?P<after>[A-Za-z$€£]{0,3})")
_CURRENCY_SIGNS = {"€": "EUR", "£": "GBP", "R$": "BRL", "US$": "USD", "A$": "AUD", "C$": "CAD", "R": "ZAR"}


def checked_entry(config: Config, pump: str, typed: Mapping[str, str], now: TimeMs) -> MaintenanceEntry:
    """Makes an entry from texts under the names in `FIELDS`, or raises UserError. One that is left out is empty.

    `when` is an ISO date or time; nothing means now.
    """
    typed = dict.fromkeys(FIELDS, "") | dict(typed)
    for train, stages in config.ungauged_trains.items():
        if pump in stages:
            raise UserError(f"{pump} is monitored as a stage of {train}; log the work under that name.")
    model = config.pump(pump).model
    kind, signal, diameter = _kind(typed["kind"]), typed["signal"], typed["impeller_diameter"].strip()
    if kind is MaintenanceKind.RECALIBRATION and signal not in model.measured:
        raise UserError(f"A recalibration needs the signal of its instrument; {suggest(signal[:80], model.measured)}")
    if kind is not MaintenanceKind.RECALIBRATION and signal:
        raise UserError(f"Only a recalibration has a signal; leave it out for this {kind}.")
    if diameter and not kind.fits_impeller:
        raise UserError(f"Only an overhaul or an impeller change has a diameter; leave it out for this {kind}.")
    if typed["parts"].strip() and not kind.is_on_wet_end:
        raise UserError(f"Only work on the wet end has parts; leave them out for this {kind}.")
    parts = _parts(typed["parts"])
    if Part.IMPELLER in parts and not kind.fits_impeller:
        raise UserError("Log a new impeller as an impeller change or an overhaul, since it starts a new life.")
    time = _time_of(typed["when"], config.site.zone, now)
    if not 0 < time <= now + DAY_MS:
        raise UserError("The work's date lies in the future or before 1970. Log work once it is done.")
    return MaintenanceEntry(
        time,
        kind,
        signal,
        note=one_line("note", typed["note"], _LONGEST_NOTE),
        by=one_line("name", typed["by"]),
        impeller_diameter=_diameter(diameter, model),
        parts=parts,
        material=one_line("material", typed["material"]),
        supplier=one_line("supplier", typed["supplier"]),
        cost=_cost(tidy(typed["cost"]), config.site.currency or ""),
        work_order=one_line("work order", typed["work_order"]),
        reason=one_line("reason", typed["reason"], _LONGEST_REASON),
    )


def changed_entry(
    config: Config, pump: str, entry: MaintenanceEntry, typed: Mapping[str, str], now: TimeMs
) -> MaintenanceEntry:
    """Gives the entry with the fields that were typed, or raises UserError. An empty one is cleared."""
    kind = _kind(typed.get("kind", entry.kind))
    kept = entry.texts | {"kind": kind.value}
    applies = {
        "signal": kind is MaintenanceKind.RECALIBRATION,
        "impeller_diameter": kind.fits_impeller,
        "parts": kind.is_on_wet_end,
    }
    kept = {name: text for name, text in kept.items() if applies.get(name, True)}
    changed = checked_entry(config, pump, kept | dict(typed), now)
    # A form shows the time to the minute. Sent back like that, it must not move the entry.
    shown = datetime.fromtimestamp(entry.time // SECOND_MS, config.site.zone).strftime("%Y-%m-%dT%H:%M")
    return replace(changed, time=entry.time) if typed.get("when", "") in ("", shown) else changed


def one_line(what: str, text: str, longest: int = _LONGEST_NAME) -> str:
    """Gives a user's text on one line and harmless to a terminal. Raises UserError if it is too long."""
    if len(text) > longest:
        raise UserError(f"The {what} may have at most {longest:,} characters.")
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())


def _kind(text: str) -> MaintenanceKind:
    kinds = [known.value for known in MaintenanceKind]
    if text not in kinds:
        raise UserError(f'"{text[:80]}" is not a kind of work; {suggest(text[:80], kinds)}')
    return MaintenanceKind(text)


def _parts(text: str) -> tuple[Part, ...]:
    names = [name.strip() for name in re.split(r"[,;+/&]|\band\b", folded(one_line("parts", text)))]
    found = set()
    for name in filter(None, names):
        if (part := _PART_NAMES.get(name.removesuffix("s"))) is None:
            raise UserError(f"{quoted(name)} is not a part; use {', '.join(Part)}.")
        found.add(part)
    return tuple(part for part in Part if part in found)


def _cost(text: str, currency: str) -> float | None:
    """Reads money. A lone mark before three digits groups thousands, so "12,500" and "12.500" are the same."""
    if not text:
        return None
    match = _MONEY.fullmatch(text)
    readings = [number_with(mark, match["number"]) for mark in ".,"] if match else []
    amounts = [amount for amount in readings if amount is not None]
    if not match or not amounts:
        raise UserError(f"{quoted(text)} is not a cost; write a number, such as 12500.")
    own = _CURRENCY_SIGNS.get(currency, currency.upper())
    for sign in filter(None, (match["before"].upper(), match["after"].upper())):
        is_own = _CURRENCY_SIGNS.get(sign, sign) == own or (sign == "$" and own not in ("EUR", "GBP"))
        if not is_own:
            wanted = f"in {currency}, the site's currency" if currency else "as a plain number, or set site.currency"
            raise UserError(f"Give the cost {quoted(text)} {wanted}.")
    return round(max(amounts), 2)


def _diameter(text: str, pump: Pump) -> float | None:
    if not text:
        return None
    try:
        diameter = round(parse_quantity(text, "length"), 6)
    except ValueError as error:
        raise UserError(f"The impeller diameter: {error}") from None
    least, most = _DIAMETER_SHARES
    if not least <= diameter / pump.impeller_diameter <= most:
        configured = f"{1000 * pump.impeller_diameter:g} mm"
        raise UserError(f'An impeller of "{text}" cannot fit {pump.id}, which has {configured} in the config.')
    return diameter


def _time_of(when: str, zone: tzinfo, now: TimeMs) -> TimeMs:
    if not when:
        return now
    try:
        moment = datetime.fromisoformat(when.strip())
        return round((moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp() * SECOND_MS)
    except (ValueError, OverflowError):
        raise UserError(f'"{when[:80]}" is not a date; write 2026-03-14 or "2026-03-14 16:30".') from None
