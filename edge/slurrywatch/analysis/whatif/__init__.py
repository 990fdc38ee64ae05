"""Works out what a pump would do at one duty, for `slurrywatch duty`."""
