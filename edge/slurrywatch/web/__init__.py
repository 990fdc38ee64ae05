"""The local page and the report."""
