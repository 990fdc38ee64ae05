"""Readings from the plant and from historian files. Nothing here ever writes to a device."""
