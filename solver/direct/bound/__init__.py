"""The lower bound, and the branching that raises it."""
