"""A stored run's figures, with a file for each topic."""
