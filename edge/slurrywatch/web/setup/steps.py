"""Gathers what each step of the set-up page shows, and fills its template."""

from functools import cache
from pathlib import Path
from typing import Any, get_args
from zoneinfo import available_timezones

from jinja2 import ChoiceLoader, Environment, FileSystemLoader

from slurrywatch.config.signal_entry import ByteOrder, RegisterType, Table
from slurrywatch.config.sources import SECURITY_POLICIES
from slurrywatch.model.signals import Signal
from slurrywatch.physics.base import RPM
from slurrywatch.redaction import redact
from slurrywatch.services.drafting.preview import key_to_mend
from slurrywatch.services.drafting.questions import has_gauge
from slurrywatch.services.fleet_status import worst_first
from slurrywatch.services.setup.column_uses import ALL_PUMPS, column_uses
from slurrywatch.services.setup.live_addresses import is_opc_ua
from slurrywatch.tabular import limits
from slurrywatch.text.display import Display
from slurrywatch.text.language import in_language
from slurrywatch.web import rendering
from slurrywatch.web.setup import plots
from slurrywatch.web.setup.actions import Actions
from slurrywatch.web.setup.wording import SetupDisplay

STEPS = ("files", "columns", "pump", "verdict", "live")


def step_html(actions: Actions, step: str, pump: str, language: str) -> str:
    """Renders one of the `STEPS`. `pump` is the one to show, where a step shows one at a time."""
    state = actions.state
    state.read_exports()
    pumps = state.draft.pumps
    pump = pump if pump in pumps else next(iter(pumps), "")
    display = SetupDisplay(state.site)
    values = {
        "step": step,
        "site": state.site,
        "display": display,
        "state": state,
        "draft": state.draft,
        "survey": state.survey,
        "actions": actions,
        "pump": pump,
        "columns": column_uses(state.draft, state.survey) if state.survey else [],
    }
    if step == "pump" and pump:
        values |= _pump_values(actions, pump, display)
    if step == "live":
        values |= _live_values(actions, pump)
    with in_language(language):
        return _environment().get_template(f"{step}_step.html").render(values)


def _pump_values(actions: Actions, pump: str, display: Display) -> dict[str, Any]:
    state = actions.state
    progress = state.pump_state(pump, with_preview=True)
    preview = progress.preview
    questions = state.draft.questions("pumps", pump)
    keys = [question.key for question in questions]
    doubts = preview.doubts if preview and not progress.missing else {}
    units = state.draft.units(pump)
    return {
        "progress": progress,
        "questions": {question.key: question for question in questions},
        "doubts": [(key_to_mend(signal, keys), doubt) for signal, doubt in doubts.items()],
        "plot": plots.duty_plot(preview, display) if preview else None,
        "speed_rpm": preview.speed / RPM if preview else None,
        "has_gauge": has_gauge(units),
        "units": units,
    }


def _live_values(actions: Actions, pump: str) -> dict[str, Any]:
    draft = actions.state.draft
    _, problems = draft.part([pump]).check()
    return {
        "opc_ua_sources": [source for source in draft.table("sources") if is_opc_ua(draft, source)],
        "problems": [
            (place[3], place[-1], text) for place, text in problems.items() if place[2:3] == ("signals",) and place[3:]
        ],
        "probed": actions.probed.pumps.get(pump) if actions.probed else None,
    }


@cache
def _environment() -> Environment:
    """Gives the local page's environment, with these templates ahead of its own."""
    shared = rendering.environment()
    own = FileSystemLoader(Path(__file__).parent / "templates")
    environment = shared.overlay(loader=ChoiceLoader([own, *filter(None, [shared.loader])]))
    environment.globals = shared.globals | {
        "STEPS": STEPS,
        "ALL_PUMPS": ALL_PUMPS,
        "SIGNALS": list(Signal),
        "ZONES": sorted(available_timezones()),
        "LARGEST_FILE_GB": limits.LARGEST_FILE // 10**9,
        "MODBUS_CHOICES": {"table": get_args(Table), "type": get_args(RegisterType), "order": get_args(ByteOrder)},
        "SECURITY_POLICIES": SECURITY_POLICIES,
        "sparkline": plots.sparkline,
        "worst_first": worst_first,
        "redact": redact,
    }
    return environment
