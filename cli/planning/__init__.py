"""The commands that carry out a run, now or on a schedule."""
