"""The page of `slurrywatch setup`. All of its text is in `templates/` and the catalogs."""
