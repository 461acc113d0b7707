"""All that returns sympy. It is imported on first use, as that takes a third of a second."""
