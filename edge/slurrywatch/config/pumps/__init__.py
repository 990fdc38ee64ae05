"""The `[pumps.ID]` table and the tables within it."""
