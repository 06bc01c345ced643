"""The whole model as a file for other solvers."""
