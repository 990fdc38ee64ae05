"""`slurrywatch init`: from an export and a few answers to a first config."""
