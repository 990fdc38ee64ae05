"""The rest of the pump: its bearings, its gland water, and the upsets that wear it. Start at `tracker.py`."""
