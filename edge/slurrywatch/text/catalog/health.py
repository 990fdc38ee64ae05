"""Sentences of a pump's verdict."""

TEMPLATES: dict[str, str] = {}
