"""The stages as plain functions, and the loop that joins them."""
