"""Checking a table of someone else's results."""
