"""The form as routing, the Lagrangian relaxation, the search and single sourcing each read it."""
