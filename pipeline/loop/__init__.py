"""The loop, and how its jobs are run and its state is saved."""
