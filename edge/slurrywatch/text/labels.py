"""The short names under which people see states, kinds and causes."""

from slurrywatch.analysis.health import State
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.analysis.waste import Cause
from slurrywatch.model.events import EventKind

_STATES = {
    State.LIMIT: "Rebuild due",
    State.WARNING: "Plan a rebuild",
    State.CHECK: "Needs a check",
    State.UNKNOWN: "Not known",
    State.LEARNING: "Learning",
    State.UNPROVEN: "Unproven",
    State.HEALTHY: "Healthy",
}
_ACTIVITIES = {
    "running": "Running",
    "stopped": "Stopped",
    "no_flow": "Running with no flow",
    "shared_flow": "Running with another pump",
    "missing": "Readings missing",
    "out_of_range": "Reading out of range",
    "gas": "Running, with gas",
    "poor_sonar_quality": "Running, poor flow signal",
}
_EVENTS = {
    EventKind.MAINTENANCE: "Repair",
    EventKind.SETUP_DOUBT: "Set-up in doubt",
    EventKind.WEAR_LIMIT: "Wear limit reached",
}
_REASONS = {
    Reason.STOPPED: "Pump stopped",
    Reason.NO_FLOW: "Running with no flow",
    Reason.SHARED_FLOW: "Another pump fed the flow meter",
    Reason.MISSING: "A reading was missing",
    Reason.STARTING: "Starting, stopping or flushing",
    Reason.OUT_OF_RANGE: "A reading was impossible",
    Reason.FROZEN: "A reading was frozen",
    Reason.SPIKE: "A reading spiked",
    Reason.GAS: "Gas in the slurry",
    Reason.POOR_SONAR: "Poor sonar signal",
    Reason.UNSTEADY: "Flow or speed was changing",
}
_CAUSES = {
    Cause.WEAR: "Wear",
    Cause.OFF_BEP: "Off the best flow",
    Cause.SOLIDS: "Solids",
    Cause.OTHER: "Other",
}


def key_label(key: str) -> str:
    """Turns a key such as `sump_level` into "Sump level"."""
    return key.replace("_", " ").capitalize()


def state_label(state: State) -> str:
    """Names a state of health, such as "Rebuild due"."""
    return _STATES[state]


def activity_label(live_state: str | None) -> str:
    """Names what a pump is doing, from the `state` of its live values. None is a pump that is not being polled."""
    if live_state is None:
        return "No live readings"
    return _ACTIVITIES.get(live_state, key_label(live_state))


def event_label(kind: EventKind) -> str:
    """Names a kind of event."""
    return _EVENTS.get(kind, key_label(kind))


def reason_label(reason: Reason | None) -> str:
    """Says why samples were left out. None stands for those that were used."""
    return "Used: steady, valid running" if reason is None else _REASONS[reason]


def cause_label(cause: Cause) -> str:
    """Names a cause of lost energy."""
    return _CAUSES[cause]
