"""Dates and times as exports and maintenance logs write them."""
