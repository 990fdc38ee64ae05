"""Historian exports."""
