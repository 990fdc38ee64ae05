"""What a new pump would do at one flow, concentration and speed: the calculation behind `slurrywatch duty`."""
