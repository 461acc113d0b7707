"""Reference values for other implementations, and the check of their results."""
