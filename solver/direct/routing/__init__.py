"""The shipments and prices of one selection."""
