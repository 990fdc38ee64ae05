"""Sentences about a duty and the limits of the slurry models."""

TEMPLATES: dict[str, str] = {}
