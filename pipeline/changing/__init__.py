"""A case with other numbers, limits or rules."""
