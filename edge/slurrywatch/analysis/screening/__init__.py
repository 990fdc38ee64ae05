"""Decides which samples show steady, valid running."""
