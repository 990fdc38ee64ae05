"""Tells from a log's words whether they record work done on the wet end, the bearings or an instrument, and which.

A wrong entry erases a pump's wear, and a missed one is still found from the readings. So every word must be known.
"""

import re

from slurrywatch.model.maintenance import MaintenanceKind
from slurrywatch.model.signals import Signal

_ANY_WORK = "a an and the of with pump p wet end wetend was done complete completed finished wo mm inch"
_RENEWED = (
    "new change changed changeout out replace replaced replacement renewed renewal fit fitted install installed"
    " swap swapped exchange exchanged"
)
# For each kind, the words that name it, and those that may stand beside them. The first kind that fits counts.
_WORDS = {
    MaintenanceKind.OVERHAUL: (
        "overhaul overhauled rebuild rebuilt",
        f"full major general impeller liner liners throatbush {_RENEWED}",
    ),
    MaintenanceKind.IMPELLER: ("impeller", f"smaller larger trimmed liner liners throatbush {_RENEWED}"),
    MaintenanceKind.CLEARANCE: ("clearance", "impeller throatbush front nose adjust adjusted adjustment set reset to"),
    MaintenanceKind.RECALIBRATION: (
        "recalibration recalibrated calibration calibrated",
        f"instrument meter flowmeter gauge transmitter sensor {' '.join(Signal).replace('_', ' ')}",
    ),
    MaintenanceKind.BEARING: (
        "bearing bearings",
        f"assembly cartridge drive non de nde inboard outboard work overhaul overhauled rebuilt {_RENEWED}",
    ),
}
_CALLED_OFF = r"postponed|deferred|cancell?ed|rescheduled|not done"
_STATUS_NOT_DONE = re.compile(
    rf"\b(?:{_CALLED_OFF}|plan(?:ned)?|scheduled|open|pending|requested|approved|released|waiting|due|hold|progress"
    r"|not|incomplete)\b"
)
_NOTE_NOT_DONE = re.compile(rf"\W*(?:{_CALLED_OFF})\b(?! from)")


def kind_of_work(text: str) -> MaintenanceKind | None:
    """Gives the kind for "Impeller change", and None for "Impeller inspection", "Motor overhaul" or "Overhaul?"."""
    words = {word for word in re.findall(r"\w+|\?", text.casefold()) if not re.search(r"\d", word)}
    for kind, (names, beside) in _WORDS.items():
        if words & set(names.split()) and words <= set(f"{names} {beside} {_ANY_WORK}".split()):
            return kind
    return None


def is_undone(status: str, note: str) -> bool:
    """Says whether a row's status, or the opening of its note, shows that the work has not been done."""
    return bool(_STATUS_NOT_DONE.search(status.casefold()) or _NOTE_NOT_DONE.match(note.casefold()))
