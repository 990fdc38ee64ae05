import ast
from datetime import date
from pathlib import Path
from string import Formatter
from zoneinfo import ZoneInfo

import slurrywatch
from slurrywatch.model.messages import Message, sentences, verbatim
from slurrywatch.text.catalog import TEMPLATES
from slurrywatch.text.sentences import Locale, sentence


def messages_in_the_source():
    """Gives the code and the names of the values of each `Message("code", ...)`."""
    for path in Path(slurrywatch.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message":
                assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} must name its code"
                yield node.args[0].value, {keyword.arg for keyword in node.keywords}


def test_every_message_has_a_template_and_fills_its_fields():
    found = list(messages_in_the_source())
    assert {code for code, _ in found} == set(TEMPLATES)
    for code, names in found:
        fields = {field for _, field, _, _ in Formatter().parse(TEMPLATES[code]) if field}
        assert fields <= names, code


def test_a_message_is_the_same_after_it_was_stored():
    message = sentences(
        verbatim("a"), None, Message("any", day=date(2026, 3, 1), names=["x", "y"], size=1.5, none=None)
    )
    assert Message.decode(message.encode()) == message


def test_a_users_text_is_not_read_as_a_template():
    assert sentence(sentences(verbatim("{pump} 100 %"), verbatim("{0}")), Locale()) == "{pump} 100 % {0}"


def test_times_are_written_in_the_readers_zone(monkeypatch):
    monkeypatch.setitem(TEMPLATES, "since", "Since {start:moment}.")
    locale = Locale(ZoneInfo("America/Santiago"))
    assert sentence(Message("since", start=1_767_225_600_000), locale) == "Since 31 Dec 2025 21:00."
