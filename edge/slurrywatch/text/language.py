"""The reader's language, and the gettext catalogs in `locale/`. English needs no catalog, and no Babel.

The language is a context variable, so each thread and request has its own. It is English unless `in_language` says
otherwise, which keeps the terminal and the log English.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import get_args

from slurrywatch.config.site import Language

ENGLISH = "en"
LANGUAGES: tuple[str, ...] = get_args(Language)
CATALOGS = Path(__file__).parent / "locale"
_MOST_ACCEPTED = 20  # Entries of an Accept-Language header that are looked at.
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


def current_language() -> str:
    """Gives the code of the language in which text is now written."""
    return _language.get()


@contextmanager
def in_language(language: str) -> Iterator[None]:
    """Has all text, dates and numbers inside the block written in that language."""
    token = _language.set(language)
    try:
        yield
    finally:
        _language.reset(token)


def gettext(english: str) -> str:
    """Translates a text. One that the catalog lacks stays English."""
    language = current_language()
    return english if language == ENGLISH else translations(language).get(english, english)


def N_(english: str) -> str:
    """Marks a text for the catalogs, where it is translated only later."""
    return english


@cache
def translations(language: str) -> dict[str, str]:
    """Reads a language's catalog from its .po file, so that nothing has to be compiled. Fuzzy entries are left out."""
    from babel.messages.pofile import read_po

    with (CATALOGS / f"{language}.po").open("rb") as file:
        return {str(one.id): str(one.string) for one in read_po(file) if one.id and one.string and not one.fuzzy}


def preferred_language(accept_language: str, otherwise: str) -> str:
    """Picks the language that a browser wants most, by its Accept-Language header (RFC 9110, 12.5.4)."""
    best, best_weight = otherwise, 0.0
    for entry in accept_language.lower().split(",")[:_MOST_ACCEPTED]:
        tag, _, parameter = entry.partition(";")
        language = tag.strip().partition("-")[0]
        try:
            weight = float(parameter.strip().removeprefix("q=") or 1)
        except ValueError:
            continue
        if language in LANGUAGES and best_weight < weight <= 1:
            best, best_weight = language, weight
    return best
