"""Sentences about the agent itself and its store."""

TEMPLATES: dict[str, str] = {}
