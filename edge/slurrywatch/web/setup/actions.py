"""What each control of the set-up page does. A refused change is kept as it was typed, to show beside its reason."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias
from zoneinfo import available_timezones

from slurrywatch.errors import RunError, UserError
from slurrywatch.model.messages import Message, verbatim
from slurrywatch.model.signals import Signal
from slurrywatch.redaction import redact
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.drafting.answers import RefusalError
from slurrywatch.services.opcua_setup import list_nodes
from slurrywatch.services.probe import ProbeReport, probe_plant
from slurrywatch.services.setup import column_uses, live_addresses
from slurrywatch.services.setup.setup_state import SetupState
from slurrywatch.sources.opcua.browse import NodeList
from slurrywatch.tabular import limits
from slurrywatch.text.language import ENGLISH, LANGUAGES

WriteResults: TypeAlias = Callable[[Analysis, Path], None]

_TYPED_ACTIONS = ("answer", "source")


class Form(dict[str, str]):
    """The fields of a control: its `action`, where it stands (`at`), and its own. One that is not sent is empty."""

    def __missing__(self, key: str) -> str:
        return ""

    def numbered(self, name: str) -> list[str]:
        """Gives the fields `name.0`, `name.1` and so on."""
        return [value for key, value in self.items() if key.startswith(f"{name}.")]


class Refused(NamedTuple):
    """A change that was not taken, and why."""

    form: Form
    reason: Message


class Actions:
    """Applies changes to the state, and holds what only the page needs. Call it from a thread with no event loop."""

    def __init__(self, state: SetupState, write_results: WriteResults) -> None:
        self.state = state
        self.refused: dict[str, Refused] = {}  # By `at`.
        self.last_done = ""  # The `at` of the last change, if it was taken.
        self.progress: float | None = None  # The share of the analysis that is done.
        self.is_ending = False  # Stops an analysis, so that Ctrl-C need not wait for it.
        self.probed: ProbeReport | None = None
        self.nodes: dict[str, NodeList] = {}  # By source.
        self._draft = state.draft
        self._write_results = write_results

    def apply(self, form: Form) -> bool:
        """Makes a change by the method `_on_ACTION`, stores the draft, and tells whether the change was taken."""
        action = getattr(self, f"_on_{form['action']}", None)
        if action is None:
            raise UserError("There is no such action.")
        with self.noting_refusal(form):
            action(form)
            self.state.folder.keep_draft(self._draft.tables)
        return form["at"] not in self.refused

    @contextmanager
    def noting_refusal(self, form: Form) -> Iterator[None]:
        """Notes a user's error in `refused`, in place of raising it. Only a typed answer's outlasts the next change."""
        self.refused = {
            at: one for at, one in self.refused.items() if at != form["at"] and one.form["action"] in _TYPED_ACTIONS
        }
        self.last_done = ""
        try:
            yield
            self.last_done = form["at"]
        except RefusalError as error:
            self.refused[form["at"]] = Refused(form, error.message)
        except (UserError, RunError) as error:
            text = self.state.without_paths(redact(str(error))).removeprefix("--node: ")
            self.refused[form["at"]] = Refused(form, verbatim(text))

    def upload_limit(self, form: Form) -> int:
        """Gives the most bytes that an export may have, or a pump's curve."""
        return limits.LARGEST_SMALL_TABLE if form["pump"] else limits.LARGEST_FILE

    def result_files(self) -> list[Path]:
        """Lists the report and the CSV files, while they match the answers."""
        return sorted(self.state.folder.results.glob("*.*")) if self.state.analysis else []

    def _on_offer_file(self, form: Form) -> None:
        """Refuses a file before it is sent. A first export also brings the browser's time zone and language."""
        size = int(form["size"]) if form["size"].isdecimal() and len(form["size"]) < 20 else 0
        limits.check_size(form["name"], size, self.upload_limit(form))
        is_new = not self.state.folder.saved_tables and not self._draft.get("site", "timezone")
        if is_new and form["zone"] in available_timezones():
            self._draft.put(("site", "timezone"), form["zone"])
        if is_new and form["language"] in LANGUAGES and form["language"] != ENGLISH:
            self._draft.put(("site", "language"), form["language"])

    def _on_remove_file(self, form: Form) -> None:
        self.state.folder.remove_export(form["name"])

    def _on_column(self, form: Form) -> None:
        self.state.read_exports()
        found = self.state.survey
        if found is None or (tag := found.tag(form["column"])) is None:
            raise RefusalError(Message("setup_gone", name=form["column"]))
        try:
            pairs = zip(form.numbered("pump"), form.numbered("signal"), strict=True)
            uses = [column_uses.Use(pump, Signal(signal)) for pump, signal in pairs if pump and signal]
        except ValueError:
            raise UserError("Each use of a column needs a pump and a known signal.") from None
        column_uses.assign(self._draft, found, tag, uses, form["unit"])

    def _on_name_pump(self, form: Form) -> None:
        self._draft.name_pump(form["pump"], form["name"].strip())

    def _on_remove_pump(self, form: Form) -> None:
        self._draft.put(("pumps", form["pump"]), None)

    def _on_answer(self, form: Form) -> None:
        table, pump = form["table"], form["pump"]
        questions = self._draft.questions(table, pump) if table in ("site", "history", "pumps") else ()
        question = next((one for one in questions if one.key == form["key"]), None)
        if question is None:
            raise RefusalError(Message("setup_gone", name=form["key"]))
        self._draft.answer(table, pump, question, form["value"])

    def _on_remove_curve(self, form: Form) -> None:
        self._draft.put(("pumps", self._draft.known("pumps", form["pump"]), "curve"), None)

    def _on_copy(self, form: Form) -> None:
        self._draft.copy_answers(form["pump"], form.numbered("to"))

    def _on_analyse(self, _: Form) -> None:
        shares: dict[str, float] = {}

        def note_progress(pump: str, done: int, rows: int) -> None:
            if self.is_ending:
                raise RunError("Set-up has ended.")
            shares[pump] = done / max(rows, 1)
            self.progress = sum(shares.values()) / len(self._draft.pumps)

        try:
            self._write_results(self.state.analyse(note_progress), self.state.folder.results)
        finally:
            self.progress = None

    def _on_save(self, form: Form) -> None:
        self.state.config()  # No config that would not load is saved.
        self.state.folder.save_config(self._draft.tables, overwrite=bool(form["overwrite"]))

    def _on_source(self, form: Form) -> None:
        name = form["source"] or form["name"].strip()
        if not form["source"] and name in self._draft.table("sources"):
            raise RefusalError(Message("setup_name_taken", name=name))
        live_addresses.set_source(self._draft, name, form)
        self.probed = None
        self.nodes.pop(name, None)

    def _on_remove_source(self, form: Form) -> None:
        live_addresses.remove_source(self._draft, form["source"])
        self.probed = None

    def _on_address(self, form: Form) -> None:
        live_addresses.set_address(self._draft, form["pump"], form["signal"], form)
        self.probed = None

    def _on_take_hint(self, form: Form) -> None:
        self._on_address(form)
        self._on_probe(form)

    def _on_trust(self, form: Form) -> None:
        if problem := self.state.trust_server(form["source"], form["thumbprint"]):
            raise RunError(problem)

    def _on_browse(self, form: Form) -> None:
        config = self.state.sources_config(form["source"])
        self.nodes[form["source"]] = asyncio.run(list_nodes(config, form["source"], form["start"].strip() or None))

    def _on_probe(self, _: Form) -> None:
        self.probed = None
        config = self.state.config(live=True)
        if not any(entry.source for pump in config.pumps.values() for entry in pump.signals.entries().values()):
            raise RefusalError(Message("setup_no_live_signal"))
        self.probed = asyncio.run(probe_plant(config))
