"""The cheapest flows and their prices, once the selection is fixed."""
