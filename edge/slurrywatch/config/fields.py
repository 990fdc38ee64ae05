"""Building blocks of the config's sections."""

import difflib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, SecretStr, ValidationInfo

from slurrywatch.config.units import parse_quantity
from slurrywatch.redaction import register_secret

Place: TypeAlias = tuple[str | int, ...]  # The keys and list positions that lead to a value in the file.


class Section(BaseModel):
    """A TOML table. Defaults are written as a user would write them, and docstrings feed the docs."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_default=True, allow_inf_nan=False, defer_build=True)


@dataclass(frozen=True)
class Context:
    """What a section may know about the rest of the file while it is validated."""

    folder: Path
    source_urls: dict[str, str]


class ProblemsError(ValueError):
    """Several findings from one validator, each under its dotted key within the section."""

    def __init__(self, problems: list[tuple[str, str]]) -> None:
        super().__init__("; ".join(message for _, message in problems))
        self.problems = problems


def raise_problems(problems: Iterable[tuple[str, str]]) -> None:
    """Raises the problems as one error, if there are any. Each is a dotted key and a message."""
    if found := list(problems):
        raise ProblemsError(found)


def suggest(word: str, choices: Iterable[str]) -> str:
    """Offers the nearest choice as a question, or else lists them all."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1)
    if close:
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"choose from {', '.join(by_lower.values())}" if by_lower else "none is defined"


def quantity(dimension: str, least: str | None = None, most: str | None = None) -> BeforeValidator:
    """Reads "54 in" into SI units, within limits that only a mistake would pass."""

    def read(text: object) -> float:
        value = parse_quantity(text, dimension)
        low = parse_quantity(least, dimension) if least else -math.inf
        high = parse_quantity(most, dimension) if most else math.inf
        if not low - 1e-12 * abs(low) <= value <= high + 1e-12 * abs(high):
            limits = " and ".join(filter(None, [least and f"at least {least}", most and f"at most {most}"]))
            raise ValueError(f'"{text}" is not possible here: it must be {limits}; check the number and unit')
        return value

    return BeforeValidator(read)


def written(text: str) -> Any:
    """Marks a default in the file's own spelling, such as `1 s`, which validation converts."""
    return text


def _identifier(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,63}", text):
        raise ValueError("a name may hold up to 64 letters, digits, '-', '_' and '.', such as P-101")
    return text


def _label(text: str) -> str:
    if not text.strip() or len(text) > 200 or re.search(r"[\x00-\x1f\x7f\\]", text):
        raise ValueError("needs 1 to 200 characters on one line, with no backslash")
    return text.strip()


def _secret(secret: SecretStr) -> SecretStr:
    register_secret(secret.get_secret_value())
    return secret


def _beside_config(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path):
        raise ValueError("is not a valid path")
    return info.context.folder / path if isinstance(info.context, Context) else path


Identifier = Annotated[str, AfterValidator(_identifier)]
Label = Annotated[str, AfterValidator(_label)]
Secret = Annotated[SecretStr, AfterValidator(_secret)]
RelativePath = Annotated[Path, AfterValidator(_beside_config)]
Share = Annotated[float, quantity("share", "0 %", "100 %")]
Height = Annotated[float, quantity("length", "-1000 m", "2000 m")]
