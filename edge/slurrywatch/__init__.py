"""Condition monitoring for slurry pumps. The public surface is listed in docs/compatibility.md."""

__version__ = "0.1.0"
