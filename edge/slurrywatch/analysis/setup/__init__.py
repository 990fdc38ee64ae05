"""Checks a pump's set-up against physics and its maker's curve, and raises `setup_doubt`."""
