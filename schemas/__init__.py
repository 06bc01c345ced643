"""What valid data is: tables, settings and results."""
