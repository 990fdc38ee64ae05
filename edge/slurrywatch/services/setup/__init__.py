"""What the set-up page does, with no HTTP: it keeps the uploads, edits a config, and saves it."""
