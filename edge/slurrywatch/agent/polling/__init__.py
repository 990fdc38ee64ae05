"""Polls every source on each tick."""
