"""Checks of a plan and of a bound against the case. They share no code with the solver, on purpose."""
