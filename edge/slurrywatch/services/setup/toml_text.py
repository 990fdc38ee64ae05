"""Writes a config's tables as TOML, changing only what differs from the text that they came from."""

from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from slurrywatch.model.results import Json
from slurrywatch.services.drafting.questions import HISTORY_QUESTIONS, SITE_QUESTIONS, all_pump_questions
from slurrywatch.services.drafting.writing import HEADING

_DEEPEST_HEADER = 3  # As in [pumps.ID.motor]. A table below that goes on one line.
_QUESTIONS = {"site": SITE_QUESTIONS, "history": HISTORY_QUESTIONS, "pumps": all_pump_questions()}


def toml_text(tables: Json, original: str) -> str:
    """Gives the tables as text, with the comments, order and spelling of `original`. New keys get a comment."""
    document = tomlkit.parse(original or f"{HEADING}\n")
    _update(document, document.unwrap(), tables, ())
    return tomlkit.dumps(document)


def _update(table: Any, old: Json, new: Json, place: tuple[str, ...]) -> None:
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key in old and old[key] == value:
            continue
        is_table = isinstance(value, dict) and isinstance(old.get(key), dict)
        if is_table and not isinstance(table[key], InlineTable):
            _update(table[key], old[key], value, (*place, key))
        elif key in old:
            table[key] = _inline(value)  # tomlkit keeps the comment on its line, and an inline table has no other.
        else:
            table[key] = _new_item(value, (*place, key))


def _new_item(value: Any, place: tuple[str, ...]) -> Item:
    if isinstance(value, dict) and len(place) <= _DEEPEST_HEADER:
        table = tomlkit.table(is_super_table=place in (("pumps",), ("sources",)))
        for key in sorted(value, key=lambda key: isinstance(value[key], dict)):
            table[key] = _new_item(value[key], (*place, key))
        return table
    item = _inline(value)
    is_column = isinstance(value, dict) and "value" not in value
    if not is_column and (comment := _comment(place, value)):
        item.comment(comment)
        item.trivia.comment_ws = "  "
    return item


def _inline(value: Any) -> Item:
    if not isinstance(value, dict):
        item: Item = tomlkit.item(value)
        return item
    pairs = ", ".join(f"{tomlkit.key(key).as_string()} = {_inline(one).as_string()}" for key, one in value.items())
    return tomlkit.value(f"{{ {pairs} }}")


def _comment(place: tuple[str, ...], value: Any) -> str:
    key = ".".join(place[2:] if place[0] == "pumps" else place[1:])
    question = next((question for question in _QUESTIONS.get(place[0], ()) if question.key == key), None)
    if question is None:
        return ""
    if key == "discharge.gauge_height":
        return "Of the gauge, or of an open outlet"
    if key == "discharge.velocity_head":
        return "false for a gauge on a distributor, or an open outlet"
    return " or ".join(f'"{choice}"' for choice in question.choices) or question.meaning
