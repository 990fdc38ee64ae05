"""Reads a config file, and reports everything wrong with it at once."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from slurrywatch.config import explain
from slurrywatch.config.fields import Context, Place
from slurrywatch.config.root import Config
from slurrywatch.errors import UserError
from slurrywatch.tabular.decoding import wide_encoding

_LARGEST_FILE_BYTES = 10_000_000
_DEEPEST = 20
_SHORTEST_HIDDEN = 4  # A shorter value would be found in any message.
_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}")
_EXPORT_ENDINGS = (".csv", ".tsv", ".gz", ".xlsx", ".parquet")
_SERVICE_TABLES = ("influxdb", "notify", "web")


def load_config(path: Path, *, offline: bool = False) -> Config:
    """Reads and validates a config file, or raises `UserError` with every problem in it.

    `offline` is for commands that contact nothing: they run without the service's secrets.
    """
    if path.suffix.lower() in _EXPORT_ENDINGS:
        raise UserError(f"{path} looks like an export, not a config. Name the plant's TOML file first.")
    text = read_text(path)
    config, problems = check_tables(parse_tables(text, path), path.resolve().parent, offline=offline)
    if config is not None:
        return config
    lines = explain.key_lines(text)
    listed = "".join(f"\n  {explain.describe(place, message, lines)}" for place, message in problems.items())
    count = "1 problem" if len(problems) == 1 else f"{len(problems)} problems"
    raise UserError(f"{path} has {count}:{listed}")


def parse_tables(text: str, path: Path) -> dict[str, Any]:
    """Parses the text of the config at `path`, without checking its keys. Raises `UserError`."""
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise UserError(f"{path} is not valid TOML: {error}{explain.syntax_hint(text, str(error))}") from None
    if _depth(tables) > _DEEPEST:
        raise UserError(f"{path} nests its tables or lists more than {_DEEPEST} deep, which no config needs")
    return tables


def check_tables(tables: dict[str, Any], folder: Path, *, offline: bool) -> tuple[Config | None, dict[Place, str]]:
    """Gives the config that the tables make, or else its problems. It may change the tables."""
    if offline:
        _drop_tables_with_unset_secrets(tables)
    expansion = _Expansion()
    config, found = _validate(expansion.apply(tables, ()), folder)
    problems = {place: expansion.hide(message) for place, message in found.items()} | expansion.unset
    return None if problems else config, problems


def read_text(path: Path) -> str:
    """Reads a config file in whichever Unicode form an editor saved it. Raises `UserError`."""
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise UserError(f"Cannot read the config {path}: {error.strerror}") from None
    if len(content) > _LARGEST_FILE_BYTES:
        raise UserError(f"{path} is over 10 MB, which is too large for a config")
    try:
        text = content.decode(wide_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path} is not a UTF-8 text file (see line {line}); save it as UTF-8") from None
    return re.sub(r"\r+\n?", "\n", text.replace("\ufeff", ""))


def _depth(tables: dict[str, Any]) -> int:
    """Counts the levels of tables and lists, without recursion, which a deep file would overflow."""
    level: list[Any] = [tables]
    depth = 0
    while level := [item for item in level if isinstance(item, dict | list)]:
        level = [inner for item in level for inner in (item.values() if isinstance(item, dict) else item)]
        depth += 1
    return depth


def _validate(tables: dict[str, Any], folder: Path) -> tuple[Config | None, dict[Place, str]]:
    """Gives the config, or its problems.

    An unknown key would hide the checks between keys, so those run again without it.
    """
    sources = tables.get("sources")
    named = sources.items() if isinstance(sources, dict) else ()
    urls = {name: str(table.get("url", "")) if isinstance(table, dict) else "" for name, table in named}
    problems: dict[Place, str] = {}
    for _ in range(2):
        try:
            return Config.model_validate(tables, context=Context(folder, urls)), problems
        except ValidationError as error:
            for place, message in explain.findings(error, Config):
                problems.setdefault(place, message)
            for detail in error.errors():
                if detail["type"] == "extra_forbidden":
                    _remove(tables, detail["loc"])
    return None, problems


def _remove(tables: Any, place: Place) -> None:
    try:
        for part in place[:-1]:
            tables = tables[part]
        del tables[place[-1]]
    except (LookupError, TypeError):
        pass  # The key came from a file that the config points to.


def _drop_tables_with_unset_secrets(tables: dict[str, Any]) -> None:
    """Removes what only the service needs, where it names an environment variable that is not set."""

    def unset(value: object) -> bool:
        return any(name not in os.environ for name in _VARIABLE.findall(str(value)))

    for name in _SERVICE_TABLES:
        if unset(tables.get(name)):
            del tables[name]
    sources = tables.get("sources")
    for source in sources.values() if isinstance(sources, dict) else ():
        if isinstance(source, dict) and unset([source.get("username"), source.get("password")]):
            source.pop("username", None)
            source.pop("password", None)


class _Expansion:
    """Replaces `${NAME}` in strings, and remembers the values so that no message repeats them."""

    def __init__(self) -> None:
        self.unset: dict[Place, str] = {}
        self._used: dict[str, str] = {}

    def apply(self, value: Any, place: Place) -> Any:
        """Gives a copy of the value with every variable replaced."""
        if isinstance(value, dict):
            return {key: self.apply(item, (*place, key)) for key, item in value.items()}
        if isinstance(value, list):
            return [self.apply(item, (*place, index)) for index, item in enumerate(value)]
        return _VARIABLE.sub(lambda match: self._look_up(match[1], place), value) if isinstance(value, str) else value

    def _look_up(self, name: str, place: Place) -> str:
        if name not in os.environ:
            self.unset[place] = f"the environment variable {name} is not set; set it, or write the value here"
        return self._used.setdefault(name, os.environ.get(name, ""))

    def hide(self, message: str) -> str:
        """Puts each variable's name back in place of its value."""
        for name, value in self._used.items():
            if len(value) >= _SHORTEST_HIDDEN:
                message = message.replace(value, f"${{{name}}}")
        return message
