"""The short names under which people see states, kinds and causes."""

import re

from slurrywatch.analysis.health import State
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.analysis.waste import Cause
from slurrywatch.model.events import EventKind
from slurrywatch.text.language import N_
from slurrywatch.text.language import gettext as _

_STATES = {
    State.LIMIT: N_("Rebuild due"),
    State.WARNING: N_("Plan a rebuild"),
    State.CHECK: N_("Needs a check"),
    State.UNKNOWN: N_("Not known"),
    State.LEARNING: N_("Learning"),
    State.UNPROVEN: N_("Unproven"),
    State.HEALTHY: N_("Healthy"),
}
_ACTIVITIES = {
    "running": N_("Running"),
    "stopped": N_("Stopped"),
    "no_flow": N_("Running with no flow"),
    "shared_flow": N_("Running with another pump"),
    "missing": N_("Readings missing"),
    "out_of_range": N_("Reading out of range"),
    "gas": N_("Running, with gas"),
    "poor_sonar_quality": N_("Running, poor flow signal"),
}
_EVENTS = {
    EventKind.MAINTENANCE: N_("Repair"),
    EventKind.SETUP_DOUBT: N_("Set-up in doubt"),
    EventKind.WEAR_LIMIT: N_("Wear limit reached"),
}
_REASONS = {
    Reason.STOPPED: N_("Pump stopped"),
    Reason.NO_FLOW: N_("Running with no flow"),
    Reason.SHARED_FLOW: N_("Another pump fed the flow meter"),
    Reason.MISSING: N_("A reading was missing"),
    Reason.STARTING: N_("Starting, stopping or flushing"),
    Reason.OUT_OF_RANGE: N_("A reading was impossible"),
    Reason.FROZEN: N_("A reading was frozen"),
    Reason.SPIKE: N_("A reading spiked"),
    Reason.GAS: N_("Gas in the slurry"),
    Reason.POOR_SONAR: N_("Poor sonar signal"),
    Reason.UNSTEADY: N_("Flow or speed was changing"),
}
_CAUSES = {
    Cause.WEAR: N_("Wear"),
    Cause.OFF_BEP: N_("Off the best flow"),
    Cause.SOLIDS: N_("Solids"),
    Cause.OTHER: N_("Other"),
}


def key_name(key: str) -> str:
    """Turns a key such as `sump_level` into "sump level"."""
    if stage := re.fullmatch(r"stage_(\d+)_(\w+)", key):
        return _("stage {number} {signal}").format(number=stage[1], signal=key_name(stage[2]))
    if point := re.fullmatch(r"(vibration|bearing_temperature)_(\w+)", key):
        return f"{key_name(point[1])} {key_name(point[2])}"  # The catalogs know the usual names of points.
    return _(key.replace("_", " "))


def key_label(key: str) -> str:
    """Turns a key such as `sump_level` into "Sump level"."""
    return key_name(key).capitalize()


def state_label(state: State) -> str:
    """Names a state of health, such as "Rebuild due"."""
    return _(_STATES[state])


def activity_label(live_state: str | None) -> str:
    """Names what a pump is doing, from the `state` of its live values. None is a pump that is not being polled."""
    if live_state is None:
        return _("No live readings")
    return _(_ACTIVITIES[live_state]) if live_state in _ACTIVITIES else key_label(live_state)


def event_label(kind: EventKind) -> str:
    """Names a kind of event."""
    return _(_EVENTS[kind]) if kind in _EVENTS else key_label(kind)


def reason_label(reason: Reason | None) -> str:
    """Says why samples were left out. None stands for those that were used."""
    return _("Used: steady, valid running") if reason is None else _(_REASONS[reason])


def cause_label(cause: Cause) -> str:
    """Names a cause of lost energy."""
    return _(_CAUSES[cause])
