"""The commands that list, check or publish stored runs."""
