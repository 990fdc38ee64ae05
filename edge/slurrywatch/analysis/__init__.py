"""Samples in, days and events out. No I/O and no clock: time is data."""
