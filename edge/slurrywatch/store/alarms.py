"""Alarm states."""

SCHEMA: tuple[str, ...] = ()
