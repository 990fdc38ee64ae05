"""Learns how a pump depends on its duty, and finds the BEP on those curves."""
