"""Step 1: any export becomes sheets of text cells, a block of rows at a time."""
