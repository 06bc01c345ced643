"""Why no plan exists."""
