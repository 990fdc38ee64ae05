"""Keeps the store whole and under its cap."""
