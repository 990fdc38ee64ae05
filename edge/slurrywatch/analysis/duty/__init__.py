"""Compares a duty with what the pump was built for: its curve, derated for solids, and its margins."""
