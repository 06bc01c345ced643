"""What one cell means: a name, a number or a period."""
