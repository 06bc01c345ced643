"""Validated tables to a Case."""
