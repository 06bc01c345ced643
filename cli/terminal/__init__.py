"""What the commands print: tables, progress, faults and a run's summary."""
