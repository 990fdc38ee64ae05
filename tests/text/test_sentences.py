import ast
from datetime import date
from pathlib import Path
from string import Formatter
from zoneinfo import ZoneInfo

import slurrywatch
from slurrywatch.model.messages import Message, sentences, verbatim
from slurrywatch.text.catalog import TEMPLATES
from slurrywatch.text.sentences import Locale, sentence

ADDED_TO_FAILURES = {"error_type", "reason"}  # By `note_failure`, to the message that it is given.


def message_calls():
    """Gives the first argument and the names of the values of each `Message(...)` in the product."""
    for path in Path(slurrywatch.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Message":
                first = node.args[0]
                for code in (first.body, first.orelse) if isinstance(first, ast.IfExp) else (first,):
                    is_copy = getattr(code, "attr", "") == "code"
                    assert is_copy or isinstance(code, ast.Constant | ast.JoinedStr), f"{path}:{node.lineno}: no code"
                    yield code, {keyword.arg for keyword in node.keywords}


def test_every_message_has_a_template_and_fills_its_fields():
    calls = list(message_calls())
    named = [(code.value, names) for code, names in calls if isinstance(code, ast.Constant)]
    for code, names in named:
        fields = {field for _, field, _, _ in Formatter().parse(TEMPLATES[code]) if field}
        assert fields - names in (set(), ADDED_TO_FAILURES), code
    # test_notices.py checks that each kind has its code in a family such as f"title_{kind}".
    families = tuple(code.values[0].value for code, _ in calls if isinstance(code, ast.JoinedStr))
    assert [code for code in TEMPLATES if code not in dict(named) and not code.startswith(families)] == []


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
