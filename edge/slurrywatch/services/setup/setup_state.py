"""One set-up from start to end: its files, its draft, and what has been worked out from them."""

import asyncio
import copy
import os
from pathlib import Path
from typing import NamedTuple

from slurrywatch.config.pumps.curve_file import read_curve
from slurrywatch.config.pumps.curve_table import rpm_of
from slurrywatch.config.root import Config
from slurrywatch.config.site import SiteConfig
from slurrywatch.errors import UserError
from slurrywatch.model.messages import Message
from slurrywatch.services import opcua_setup
from slurrywatch.services.analysis_outcome import Analysis
from slurrywatch.services.analyze import analyze_history
from slurrywatch.services.drafting.answers import RefusalError
from slurrywatch.services.drafting.preview import Preview, preview
from slurrywatch.services.drafting.questions import CURVE_SPEED, Question
from slurrywatch.services.progress import OnProgress, ignore
from slurrywatch.services.setup.column_uses import propose
from slurrywatch.services.setup.plant_draft import PlantDraft
from slurrywatch.services.setup.work_folder import WorkFolder
from slurrywatch.sources.history.survey import Survey, survey


class PumpState(NamedTuple):
    """How far a pump is: the questions that it still needs, the config's problems by key, and its preview."""

    missing: list[Question]
    problems: dict[str, str]
    preview: Preview | None

    @property
    def is_ready(self) -> bool:
        """Tells whether the pump can be analysed."""
        return not self.missing and not self.problems


class SetupState:
    """Resumes from the config at a path, or from the draft beside it. It is not safe for two threads at once."""

    def __init__(self, config_path: Path) -> None:
        self.folder = WorkFolder(config_path)
        self.draft = PlantDraft(self.folder.resume(), config_path.parent)
        self.survey: Survey | None = None
        self.read_error = ""
        self._surveyed_from: object = None  # The files and settings, to tell when they have changed.
        self._analysed_from: object = None
        self._analysis: Analysis | None = None
        self._guessed_pumps: object = {}  # To tell whether the user has edited them.

    @property
    def site(self) -> SiteConfig:
        """The site's settings, or the defaults while they are wrong."""
        try:
            return SiteConfig.model_validate(self.draft.table("site"))
        except ValueError:
            return SiteConfig()

    def read_exports(self) -> None:
        """Surveys the exports if they or their settings have changed, and guesses the pumps until one is edited."""
        exports = self.folder.exports
        history = dict(self.draft.table("history"))
        inputs = (self._export_stamps(), history, self.site.timezone)
        if inputs == self._surveyed_from:
            return
        self.survey, self.read_error = None, ""
        try:
            self.survey = survey(exports, history, self.site.timezone, whole=True) if exports else None
        except UserError as error:
            self.read_error = self.without_paths(str(error))
        self._surveyed_from = inputs
        if self.survey and self.draft.table("pumps") in ({}, self._guessed_pumps):
            propose(self.draft, self.survey)
            self._guessed_pumps = copy.deepcopy(self.draft.table("pumps"))

    def without_paths(self, text: str) -> str:
        """Names uploaded files as the user knows them."""
        for folder in (self.folder.path / "exports", self.folder.path):
            text = text.replace(f"{folder}{os.sep}", "")
        return text

    def take_curve(self, pump: str, path: Path) -> None:
        """Puts the points of an uploaded curve into the draft, and deletes the upload. Raises UserError."""
        try:
            speed = self.draft.get("pumps", self.draft.known("pumps", pump), "curve", "speed")
            series = read_curve(path, rpm_of(speed))
        finally:
            path.unlink()
        self.draft.put(("pumps", pump, "curve"), ({"speed": speed} if speed else {}) | series)

    def pump_state(self, pump: str, *, with_preview: bool = False) -> PumpState:
        """Checks one pump. One from a saved config needs no more answers than the config itself does."""
        config, found = self.draft.part([pump]).check()
        problems = {".".join(map(str, at[2:] if at[:1] == ("pumps",) else at)): text for at, text in found.items()}
        is_new = pump not in self.folder.saved_tables.get("pumps", ())
        missing = [
            question
            for question in self.draft.questions("pumps", pump)
            if not self.draft.answer_to("pumps", pump, question)
            and ((question.required and is_new) or question.key in problems)
        ]
        if any(question is not CURVE_SPEED for question in missing):
            problems = {}  # Most of them only repeat what is missing.
        shown = None
        if with_preview and config and self.survey and pump in config.monitored:
            shown = preview(config.monitored[pump], self.survey)
        return PumpState(missing, problems, shown)

    def config(self, *, live: bool = False) -> Config:
        """Gives the draft as a config, or raises UserError. `live` keeps the sources' secrets, for contacting them."""
        return self.draft.part(self.draft.pumps).config(offline=False) if live else self.draft.config()

    def sources_config(self, source: str) -> Config:
        """Gives a config with just that source, so that it can be browsed while the signals still lack their nodes."""
        tables = {"sources": {source: self.draft.table("sources", source)}, "pumps": {"none": {}}}
        return PlantDraft(tables, self.folder.config_path.parent).config(offline=False)

    def trust_server(self, source: str, thumbprint: str) -> str | None:
        """Accepts an OPC UA server's certificate if it has that thumbprint, and makes our own if there is none.

        Gives what still stops a connection, or None. Raises UserError or RunError.
        """
        config = self.sources_config(source)
        settings = opcua_setup.opcua_source(config, source)
        paths = (settings.certificate, settings.private_key, settings.trusted_certificate)
        if not all(path.resolve().is_relative_to(self.folder.config_path.parent.resolve()) for path in paths):
            raise RefusalError(Message("setup_certificates_elsewhere"))
        list(opcua_setup.ensure_identities(config, renew=False, on_set_aside=ignore))
        offer = asyncio.run(opcua_setup.fetch_offer(config, source))
        opcua_setup.check_fingerprint(offer, thumbprint)
        opcua_setup.accept_offer(offer, ignore)
        return asyncio.run(opcua_setup.connection_problem(settings))

    def analyse(self, on_progress: OnProgress) -> Analysis:
        """Analyses the exports in full, as `analyze` does. Raises UserError."""
        self._analysis = None
        self._analysis = analyze_history(self.config(), self.folder.exports, on_progress=on_progress)
        self._analysed_from = self._analysis_inputs()
        return self._analysis

    @property
    def analysis(self) -> Analysis | None:
        """The last analysis, unless a file or an answer has changed since."""
        return self._analysis if self._analysed_from == self._analysis_inputs() else None

    def _analysis_inputs(self) -> object:
        return self._export_stamps(), copy.deepcopy(self.draft.tables)

    def _export_stamps(self) -> list[tuple[Path, int]]:
        return [(path, path.stat().st_mtime_ns) for path in self.folder.exports]
