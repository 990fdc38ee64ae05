"""Step 5: what to tell the user about the reading, and what to refuse."""
