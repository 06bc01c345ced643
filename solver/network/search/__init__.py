"""The search for cheap selections."""
