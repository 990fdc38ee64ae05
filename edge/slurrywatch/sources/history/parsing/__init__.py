"""Step 3: turns cells into times, numbers, quality and units."""
