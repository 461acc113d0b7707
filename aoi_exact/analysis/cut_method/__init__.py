"""The age in a chain of any length, in ticks. See docs/cut-method.md."""
