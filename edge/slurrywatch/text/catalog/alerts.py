"""Sentences of the alert rules and their notices."""

TEMPLATES: dict[str, str] = {}
