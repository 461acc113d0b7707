"""Typed results, and their forms as text, JSON and tables."""
