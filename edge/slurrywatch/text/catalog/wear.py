"""Sentences about wear, repairs and instruments that read wrongly."""

TEMPLATES: dict[str, str] = {}
