"""Paths and URLs, for everything that reads or writes files."""
