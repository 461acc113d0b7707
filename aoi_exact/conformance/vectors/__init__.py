"""Reference values for other implementations."""
