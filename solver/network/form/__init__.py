"""A case as columns and rows. All else on this path reads these, and never the tables."""
