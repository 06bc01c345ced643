"""The run folder: write it, read it back, hash it."""
