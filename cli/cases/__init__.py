"""The commands that make, check or export a case, and plan nothing."""
