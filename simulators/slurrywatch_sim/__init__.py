"""A simulated slurry plant. It shares no formula with the product, so it cannot share its mistakes."""
