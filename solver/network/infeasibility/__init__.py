"""Whether any plan exists, and why not."""
