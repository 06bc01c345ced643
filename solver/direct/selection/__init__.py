"""Selections from an integer program."""
