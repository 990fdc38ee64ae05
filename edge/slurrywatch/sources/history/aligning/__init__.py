"""Step 4: collects the readings of each tag, and puts the tags of a pump on one time axis."""
