"""Cells to columns: where a table lies in a sheet, and which heading is which."""
