"""Stores the polls, and averages them into minutes."""
