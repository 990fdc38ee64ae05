"""Finds every text that is translated. `make translations` runs it, which brings the .po files up to date."""

from pathlib import Path
from string import Formatter

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

import slurrywatch
from slurrywatch.alerts.alarm import Severity, State
from slurrywatch.analysis.screening.filters import Reason
from slurrywatch.model.events import EventKind
from slurrywatch.model.maintenance import MaintenanceKind, Part
from slurrywatch.model.signals import Quality, Signal
from slurrywatch.text.catalog import TEMPLATES, duty
from slurrywatch.text.language import CATALOGS, ENGLISH, LANGUAGES

TRANSLATED = [language for language in LANGUAGES if language != ENGLISH]
PACKAGE = Path(slurrywatch.__file__).parent
# What `labels.key_name` is given: keys that people see with spaces in place of underscores.
KEYS = [*Signal, *EventKind, *MaintenanceKind, *Part, *Reason, *Severity, *State]
KEYS += [*(quality.label for quality in Quality), "material", "supplier", "drive_end", "non_drive_end"]


def extracted():
    """Gives a catalog of all the English, each with the files that use it or the code of its message."""
    catalog = Catalog()
    for code, template in TEMPLATES.items():
        if code not in duty.CAUTIONS and has_words(template):
            catalog.add(template, auto_comments=[code])
    for key in KEYS:
        catalog.add(key.replace("_", " "), auto_comments=["The name of a signal, part, state or kind"])
    for method, pattern in (("python", "*.py"), ("jinja2.ext:babel_extract", "*.html")):
        for path in sorted(PACKAGE.rglob(pattern)):
            if any(call in path.read_text(encoding="utf-8") for call in ('_("', "_(\n", "gettext(")):
                for _, text, _, _ in extract_from_file(method, path, options={"silent": "false"}):
                    catalog.add(text, locations=[(path.relative_to(PACKAGE).as_posix(), None)])
    for message in catalog:
        message.flags.discard("python-format")  # Babel takes "% of" for a placeholder.
    return catalog


def has_words(template):
    return any(letter.isalpha() for text, *_ in Formatter().parse(template) for letter in text)


def read(language):
    with (CATALOGS / f"{language}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


def update(language):
    """Adds new texts and drops old ones. A text that has changed a little keeps its translation, marked fuzzy."""
    path = CATALOGS / f"{language}.po"
    catalog = read(language) if path.exists() else Catalog(language, project="slurrywatch", fuzzy=False)
    catalog.update(extracted(), update_creation_date=False)
    for message in catalog:
        message.flags.discard("python-format")
    with path.open("wb") as file:
        write_po(file, catalog, width=120, ignore_obsolete=True, include_lineno=False)
    print(f"{path}: {sum(1 for one in catalog if one.id and (one.fuzzy or not one.string))} to translate")


if __name__ == "__main__":
    for language in TRANSLATED:
        update(language)
