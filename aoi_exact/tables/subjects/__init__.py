"""What the rows of a table describe."""
