"""Ties the repairs in a pump's results to the entries of its maintenance log."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from slurrywatch.analysis.wear import tuning
from slurrywatch.model.estimate import Estimate
from slurrywatch.model.events import Event, EventKind
from slurrywatch.model.maintenance import MaintenanceEntry, MaintenanceKind
from slurrywatch.model.messages import Message, sentences
from slurrywatch.model.results import Json
from slurrywatch.model.time import TimeMs

_LOGGED = {f"{kind}_logged": kind for kind in MaintenanceKind}  # By the code of the message that tells of it.


class FoundRepair(NamedTuple):
    """A repair that the readings show and the log lacks."""

    time: TimeMs  # When the pump ran again.
    kind: MaintenanceKind  # The likeliest. Readings do not tell an overhaul from an impeller change.
    head_won_back_pct: Estimate


def unconfirmed_repairs(evidence: Json, log: Sequence[MaintenanceEntry]) -> list[FoundRepair]:
    """Lists the repairs that were found and not logged, oldest first. An entry counts before it is analysed."""
    logged = [entry.time for entry in log if entry.kind.is_on_wet_end]
    return [
        FoundRepair(
            repair["end"],
            MaintenanceKind.CLEARANCE if repair["is_adjustment"] else MaintenanceKind.OVERHAUL,
            Estimate.from_json(repair["head_won_back_pct"]),
        )
        for repair in evidence.get("repairs") or []
        if not repair["logged"] and all(abs(time - repair["end"]) > tuning.SAME_WORK_MS for time in logged)
    ]


def entry_for(log: Sequence[MaintenanceEntry], kind: str, start: TimeMs, end: TimeMs) -> MaintenanceEntry | None:
    """Gives the entry of that kind that is nearest to a repair's stop."""
    of_kind = [entry for entry in log if entry.kind == kind]
    return min(of_kind, key=lambda entry: max(start - entry.time, entry.time - end, 0), default=None)


def with_note(event: Event, log: Sequence[MaintenanceEntry]) -> Event:
    """Gives the event of a logged repair with the note that its entry has now, and any other event as it is."""

    def noted(message: Message) -> Message:
        """Finds "An overhaul was logged" or its like, however deep it is joined, and pairs it with the note."""
        parts = message.parts
        if len(parts) == 2 and parts[1].code == "log_note":
            return noted(parts[0])  # The old note goes.
        if parts:
            return sentences(*map(noted, parts))
        kind = _LOGGED.get(message.code)
        entry = entry_for(log, kind, event.start, event.end or event.start) if kind else None
        if entry is None or not entry.note:
            return message
        return sentences(message, Message("log_note", note=entry.note.rstrip(".")))

    return replace(event, message=noted(event.message)) if event.kind is EventKind.MAINTENANCE else event
