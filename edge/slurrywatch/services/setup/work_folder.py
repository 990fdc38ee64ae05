"""The files of a set-up: the config, and beside it a folder with the uploads, the draft and the results."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import BinaryIO

from slurrywatch.config.load import parse_tables, read_text
from slurrywatch.model.messages import Message
from slurrywatch.model.results import Json
from slurrywatch.services.drafting.answers import RefusalError
from slurrywatch.services.setup.toml_text import toml_text

MOST_FILES = 1000
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")  # Names that Windows keeps for itself.


class WorkFolder:
    """Everything that set-up writes. Raises UserError if the config cannot be read."""

    def __init__(self, config_path: Path) -> None:
        self.config_path = config_path
        self.path = config_path.with_name(f"{config_path.stem}-setup")
        self.results = self.path / "results"
        self._exports = self.path / "exports"
        self._draft = self.path / "draft.toml"
        self._original = self._config_text()
        self._written: str | None = None  # What this run last saved as the config.
        self.saved_tables = parse_tables(self._original, config_path)
        with _writing(self.path):
            self._exports.mkdir(parents=True, exist_ok=True)

    def resume(self) -> Json:
        """Gives the tables to go on from: the draft's, unless the config has been changed since."""
        config_time = self.config_path.stat().st_mtime if self.config_path.exists() else 0
        if self._draft.exists() and self._draft.stat().st_mtime > config_time:
            return parse_tables(read_text(self._draft), self._draft)
        return parse_tables(self._original, self.config_path)

    def keep_draft(self, tables: Json) -> None:
        """Stores the answers so far, so that they outlast the program."""
        partial = self._draft.with_suffix(".part")
        with _writing(self._draft):
            partial.touch(0o600)  # It may hold a password.
            partial.write_text(toml_text(tables, ""), "utf-8")
            partial.replace(self._draft)

    @property
    def would_overwrite(self) -> bool:
        """Tells whether saving would replace a file that this run did not write."""
        return self.config_path.exists() and self._config_text() != self._written

    def save_config(self, tables: Json, *, overwrite: bool) -> None:
        """Writes the config, with the comments and other keys that it had."""
        if self.would_overwrite and not overwrite:
            raise RefusalError(Message("setup_config_exists", name=self.config_path.name))
        text = toml_text(tables, self._original)
        if tomllib.loads(text) != tables:  # tomlkit can misplace a key among dotted ones. Figures outrank comments.
            text = toml_text(tables, "")
        if self.would_overwrite:
            with _writing(self.config_path):
                _unused(self.path / f"old-{self.config_path.name}").write_bytes(self.config_path.read_bytes())
        with _writing(self.config_path):  # In place, so that the file keeps its owner and who may read it.
            self.config_path.write_text(text, "utf-8")
        self._written = text
        self.saved_tables = tomllib.loads(text)

    @property
    def exports(self) -> list[Path]:
        """The uploaded exports, by name."""
        return sorted(path for path in self._exports.iterdir() if path.is_file())

    def remove_export(self, name: str) -> None:
        """Deletes set-up's own copy of an export."""
        for path in self.exports:
            if path.name == name:
                with _writing(path):
                    path.unlink()

    @contextmanager
    def receiving(self, name: str, *, is_export: bool) -> Iterator[tuple[BinaryIO, Path]]:
        """Gives a file to write an upload to, and the new path that it has once it is whole."""
        if is_export and len(self.exports) >= MOST_FILES:
            raise RefusalError(Message("setup_too_many_files", count=MOST_FILES))
        path = _unused((self._exports if is_export else self.path) / _safe_name(name))
        partial = _unused(self.path / "upload.part")
        try:
            with _writing(path):
                with partial.open("xb") as file:
                    yield file, path
                partial.rename(path)  # Only once it is closed, for Windows.
        finally:
            partial.unlink(missing_ok=True)

    def _config_text(self) -> str:
        return read_text(self.config_path) if self.config_path.exists() else ""


def _safe_name(name: str) -> str:
    """Gives a bare file name that every system takes."""
    bare = re.sub(r"[^\w .,()+#&-]", "_", PureWindowsPath(name).name)[-60:].strip(" .")
    return f"_{bare}" if not bare or _DEVICE.fullmatch(bare) else bare


def _unused(path: Path) -> Path:
    free, number = path, 1
    while free.exists():
        number += 1
        free = path.with_name(f"{number}-{path.name}")
    return free


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RefusalError(Message("setup_cannot_write", name=path.name, reason=error.strerror or "")) from None
