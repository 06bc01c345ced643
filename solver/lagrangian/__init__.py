"""Lagrangian relaxation, whatever is relaxed: the volume algorithm, the choice of options, the root node."""
