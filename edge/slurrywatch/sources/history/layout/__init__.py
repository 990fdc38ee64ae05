"""Step 2: finds the tables in a sheet, and what each of their columns holds."""
